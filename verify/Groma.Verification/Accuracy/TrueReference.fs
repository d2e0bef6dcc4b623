namespace Groma.Verification

open Groma.Solver

/// How much another level of a reference is worth, from least to most.
[<RequireQualifiedAccess>]
type internal Effort =
    | Enough
    /// A fraction of a second.
    | Slight
    /// Several seconds.
    | Full

/// The true solution of one problem at some times from 0 to its end, by the method that resolves it: along the characteristics
/// where it has them, and else by collocation. The aim is the least error that may be asked for. The data must not be nodal values.
[<Sealed>]
type internal TrueReference(outline: Outline, times: float[], aim: float, threads: int) =
    let characteristics = Characteristics(outline, times, aim, threads)
    let levels = lazy CollocationLevels(outline, times, outline.ExpectedSteps)

    /// In bytes, for the states of one level.
    let mostMemory = 1e9

    /// The share of the limit on its cost that the next level may take. That has up to 1.5 times the side, and 16 bytes a point.
    let share (effort: TrueEstimate -> Effort) (found: TrueEstimate) =
        match effort found with
        | _ when 16.0 * float times.Length * pown (1.5 * float found.Side) 2 > mostMemory -> 0.0
        | Effort.Enough -> 0.0
        | Effort.Slight -> 0.03
        | Effort.Full -> 1.0

    let ofCharacteristics (n: int) (found: CharacteristicSolution) : TrueEstimate =
        let at (index: int) =
            let moved, error = found.Level.Motions.[index], found.ErrorAt index n

            let fields =
                Array.concat
                    [ for species in [ Species.Plus; Species.Minus ] -> moved.Values(species, Lattice.Nodes n) ]

            { InSup = { Values = fields; Bar = error.OfFields.Largest }
              InL1 = { Values = fields; Bar = error.OfFields.Mean }
              OfStrain = { Values = [| moved.Strain |]; Bar = error.OfStrain } }

        { Method = $"the characteristics with {found.Level.Modes} modes"
          Side = 3 * found.Level.Modes
          At = at
          AtEnd = at (times.Length - 1) }

    let alongCharacteristics (n: int) (effort: TrueEstimate -> Effort) =
        let kept = System.Collections.Generic.Dictionary<int, TrueEstimate>()

        let estimateOf (found: CharacteristicSolution) =
            if not (kept.ContainsKey found.Level.Modes) then
                kept.[found.Level.Modes] <- ofCharacteristics n found

            kept.[found.Level.Modes]

        characteristics.Refine(fun found -> Characteristics.CostLimit * share effort (estimateOf found))
        |> Option.map estimateOf

    /// For the end time alone; none for nodal data, which say nothing of what lies between the nodes.
    static member Of(outline: Outline, aim: float, threads: int) : TrueReference option =
        if outline.Case.Plus.IsNodes || outline.Case.Minus.IsNodes then
            None
        else
            Some(TrueReference(outline, [| 0.0; outline.Case.End |], aim, threads))

    /// What ρ is judged by. At a wall nothing converges in the maximum norm.
    member _.Measure: ErrorMeasure = if characteristics.HasWalls then ErrorMeasure.Mean else ErrorMeasure.Largest

    /// The solution on a mesh, from the first level that is enough, or else the best that can be afforded.
    member this.On(n: int, effort: TrueEstimate -> Effort) : TrueEstimate option =
        let collocated () = levels.Value.On(n, fun found -> CollocationLevels.CostLimit * share effort found)

        if (Characteristics.Obstacle outline).IsSome then
            collocated ()
        else
            match alongCharacteristics n effort with
            | Some found when effort found <> Effort.Full -> Some found
            // Smooth data that are stretched for a long time can be easier at fixed points.
            | first when Collocation.suits outline ->
                List.choose id [ first; collocated () ]
                |> List.sortBy (fun found -> System.Double.MinNumber((found.AtEnd.Of this.Measure).Bar, infinity))
                |> List.tryHead
            | first -> first
