namespace Groma.Verification

open System
open System.IO
open Groma.Solver

/// The worst moment of one clause so far. It is overwritten in place, since many margins fall on every step.
[<Sealed>]
type private WorstClaim(first: ClauseResult, isIdentity: bool) =
    let mutable value, bound, tolerance, margin = first.Value, first.Bound, first.Tolerance, first.Margin
    let mutable step, time, species = first.Step, first.Time, Option.toValueOption first.Species
    let mutable node = first.Node |> Option.map (fun place -> struct (place.[0], place.[1])) |> Option.toValueOption

    new(clause: string, isIdentity: bool) =
        let blank: ClauseResult =
            { Name = clause
              Value = 0.0
              Bound = 0.0
              Tolerance = 0.0
              Margin = infinity
              Step = 0
              Time = 0.0
              Species = None
              Node = None }

        WorstClaim(blank, isIdentity)

    member _.Clause: string = first.Name
    member _.IsIdentity: bool = isIdentity

    /// The largest share of its room that it used, which need not be at the least margin.
    member val Share: float = 0.0 with get, set

    member _.Result: ClauseResult =
        { Name = first.Name
          Value = value
          Bound = bound
          Tolerance = tolerance
          Margin = margin
          Step = step
          Time = time
          Species = ValueOption.toOption species
          Node = ValueOption.toOption node |> Option.map (fun (struct (i, j)) -> [ i; j ]) }

    /// A margin is finite or NaN, so the first comparison is always taken.
    member _.Note(frame: Frame, claim: inref<Claim>) : unit =
        if not (claim.Margin >= margin || Double.IsNaN margin) then
            value <- claim.Value
            bound <- claim.Bound
            tolerance <- claim.Tolerance
            margin <- claim.Margin
            step <- frame.Step
            time <- frame.Time
            species <- claim.Species |> ValueOption.map Prepared.speciesName
            node <- claim.Node |> ValueOption.map (fun locate -> locate ())

/// The running record of one check: its memory, each clause's worst moment, and its margin over time.
[<Sealed>]
type internal Tally(check: Check, standing: Standing) =
    inherit Sheet()

    let moments = ResizeArray<WorstClaim>()
    let margins, usage = BoundedCurve(), UsageRecord()
    let mutable memory = Array.copy check.Memory
    let mutable frames = 0
    let mutable firstViolation: int option = None
    let mutable firstBroken: ClauseResult option = None

    // Of the frame that is being judged: its worst claim so far, and the clause of its latest.
    let mutable frame = Unchecked.defaultof<Frame>
    let mutable worstRank, worst, index = 0, 0.0, 0

    /// Lower ranks are worse. NaN is worst, and an identity that holds matters only when there is nothing else.
    let rank (isIdentity: bool) (margin: float) =
        if Double.IsNaN margin then 0
        elif margin < 0.0 || not isIdentity then 1
        else 2

    let isWorse (rank: int) (margin: float) (otherRank: int) (otherMargin: float) =
        rank < otherRank || (rank = otherRank && margin < otherMargin)

    override _.Note(claim: Claim) : unit =
        // Clauses mostly come in the same order, and as the very same strings.
        let inline isAt (k: int) (clause: string) = k < moments.Count && obj.ReferenceEquals(moments.[k].Clause, clause)

        if isAt (index + 1) claim.Clause then
            index <- index + 1
        elif not (isAt index claim.Clause) then
            index <- 0

            while index < moments.Count && moments.[index].Clause <> claim.Clause do
                index <- index + 1

            if index = moments.Count then
                moments.Add(WorstClaim(claim.Clause, claim.IsIdentity))

        let moment, share, ownRank = moments.[index], Claim.used claim, rank claim.IsIdentity claim.Margin
        moment.Note(frame, &claim)
        moment.Share <- Math.Max(moment.Share, share)
        usage.Note(&claim, share)

        if isWorse ownRank claim.Margin worstRank worst then
            worstRank <- ownRank
            worst <- claim.Margin

    member _.Check: Check = check
    member _.Standing: Standing = standing
    member _.Frames: int = frames
    member _.FirstViolation: int option = firstViolation
    member _.FirstBroken: ClauseResult option = firstBroken
    member _.Usage: UsageRecord = usage
    member _.Clauses: ClauseResult list = [ for moment in moments -> moment.Result ]

    member _.Shares: Judged.Used list =
        [ for moment in moments do
              if not moment.IsIdentity then
                  ({ Share = moment.Share; Clause = moment.Clause; IsOfTolerance = false }: Judged.Used) ]

    member _.Margins: Series = margins.ToSeries check.Id

    member _.Worst: ClauseResult option =
        moments
        |> Seq.map (fun moment -> moment.IsIdentity, moment.Result)
        |> Seq.sortBy (fun (isIdentity, clause) -> rank isIdentity clause.Margin, clause.Margin)
        |> Seq.tryHead
        |> Option.map snd

    member this.Observe(seen: Observation) : unit =
        let unranked = 3
        frame <- seen.Frame
        worstRank <- unranked
        index <- 0

        match box check.Fold with
        | :? DirectFold as own -> memory <- own.Into(memory, seen, this)
        | _ ->
            let next, comparisons = check.Fold memory seen
            memory <- next

            for comparison in comparisons do
                this.Note comparison.Claim

        if worstRank < unranked then
            frames <- frames + 1
            margins.Add(seen.Frame.Time, worst)
            usage.EndFrame seen.Frame.Time

            if not (worst >= 0.0) && firstViolation.IsNone then
                firstViolation <- Some seen.Frame.Step
                firstBroken <- this.Worst

    member this.Save(writer: BinaryWriter) : unit =
        Storage.writeFloats writer memory
        writer.Write frames
        writer.Write(defaultArg firstViolation -1)
        writer.Write(Json.write (Array.ofList this.Clauses))
        Storage.writeList<bool> writer writer.Write [ for moment in moments -> moment.IsIdentity ]
        margins.Save writer
        usage.Save writer
        writer.Write(Json.write (Option.toArray firstBroken))
        Storage.writeFloats writer [| for moment in moments -> moment.Share |]

    /// Checkpoints before version 3 hold no usage, and those before 4 none by inequality.
    member _.Restore(reader: BinaryReader, version: int) : unit =
        memory <- Storage.readFloats reader
        frames <- reader.ReadInt32()
        firstViolation <- Some(reader.ReadInt32()) |> Option.filter (fun step -> step >= 0)
        let clauses = Json.read<ClauseResult[]> "checkpoint" (reader.ReadString())

        moments.AddRange(
            Seq.map2
                (fun (clause: ClauseResult) isIdentity -> WorstClaim(clause, isIdentity))
                clauses
                (Storage.readList reader reader.ReadBoolean)
        )

        margins.Restore reader

        if version > 2 then
            usage.Restore reader
            firstBroken <- Array.tryHead (Json.read<ClauseResult[]> "checkpoint" (reader.ReadString()))

        if version > 3 then
            Storage.readFloats reader |> Array.iteri (fun k share -> moments.[k].Share <- share)
