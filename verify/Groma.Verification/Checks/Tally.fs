namespace Groma.Verification

open System
open System.IO

/// The running record of one check: its memory, each clause's worst moment, and its margin over time.
[<Sealed>]
type internal Tally(check: Check) =
    let clauses = ResizeArray<ClauseResult>()
    let identities = ResizeArray<bool>()
    let margins, usage = Thinned(), UsageRecord()
    let mutable memory = Array.copy check.Memory
    let mutable frames = 0
    let mutable firstViolation: int option = None
    let mutable firstBroken: ClauseResult option = None

    /// Lower ranks are worse. NaN is worst, and an identity that holds matters only when there is nothing else.
    let rank (isIdentity: bool) (margin: float) =
        if Double.IsNaN margin then 0
        elif margin < 0.0 || not isIdentity then 1
        else 2

    let isWorse (rank: int) (margin: float) (otherRank: int) (otherMargin: float) =
        rank < otherRank || (rank = otherRank && margin < otherMargin)

    let note (seen: Observation) (comparison: Comparison) =
        let mutable index = 0

        while index < clauses.Count && clauses.[index].Name <> comparison.Clause do
            index <- index + 1

        let isNew = index = clauses.Count

        if isNew || not (comparison.Margin >= clauses.[index].Margin || Double.IsNaN clauses.[index].Margin) then
            let worst: ClauseResult =
                { Name = comparison.Clause
                  Value = comparison.Value
                  Bound = comparison.Bound
                  Tolerance = comparison.Tolerance
                  Margin = comparison.Margin
                  Step = seen.Frame.Step
                  Time = seen.Frame.Time
                  Species = Option.map Prepared.speciesName comparison.Species
                  Node = comparison.Node |> Option.map (fun locate -> let i, j = locate () in [ i; j ]) }

            if isNew then
                clauses.Add worst
                identities.Add comparison.IsIdentity
            else
                clauses.[index] <- worst

    member _.Check: Check = check
    member _.Frames: int = frames
    member _.FirstViolation: int option = firstViolation
    member _.FirstBroken: ClauseResult option = firstBroken
    member _.Usage: UsageRecord = usage
    member _.Clauses: ClauseResult list = List.ofSeq clauses
    member _.Margins: Series = margins.ToSeries check.Id

    member _.Worst: ClauseResult option =
        Seq.zip identities clauses
        |> Seq.sortBy (fun (isIdentity, clause) -> rank isIdentity clause.Margin, clause.Margin)
        |> Seq.tryHead
        |> Option.map snd

    member this.Observe(seen: Observation) : unit =
        let next, comparisons = check.Fold memory seen
        memory <- next
        let mutable worstRank = 3
        let mutable worst = infinity

        for comparison in comparisons do
            note seen comparison
            usage.Note comparison

            if isWorse (rank comparison.IsIdentity comparison.Margin) comparison.Margin worstRank worst then
                worstRank <- rank comparison.IsIdentity comparison.Margin
                worst <- comparison.Margin

        if not comparisons.IsEmpty then
            frames <- frames + 1
            margins.Add(seen.Frame.Time, worst)
            usage.EndFrame seen.Frame.Time

            if not (worst >= 0.0) && firstViolation.IsNone then
                firstViolation <- Some seen.Frame.Step
                firstBroken <- this.Worst

    member _.Save(writer: BinaryWriter) : unit =
        Storage.writeFloats writer memory
        writer.Write frames
        writer.Write(defaultArg firstViolation -1)
        writer.Write(Json.write (clauses.ToArray()))
        Storage.writeList<bool> writer writer.Write identities
        margins.Save writer
        usage.Save writer
        writer.Write(Json.write (Option.toArray firstBroken))

    /// Checkpoints before version 3 hold no usage.
    member _.Restore(reader: BinaryReader, hasUsage: bool) : unit =
        memory <- Storage.readFloats reader
        frames <- reader.ReadInt32()
        firstViolation <- Some(reader.ReadInt32()) |> Option.filter (fun step -> step >= 0)
        clauses.AddRange(Json.read<ClauseResult[]> "checkpoint" (reader.ReadString()))
        identities.AddRange(Storage.readList reader reader.ReadBoolean)
        margins.Restore reader

        if hasUsage then
            usage.Restore reader
            firstBroken <- Array.tryHead (Json.read<ClauseResult[]> "checkpoint" (reader.ReadString()))
