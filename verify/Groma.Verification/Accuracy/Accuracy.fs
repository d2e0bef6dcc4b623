namespace Groma.Verification

/// Upper estimates of a run's error in one measure. Each is NaN if it cannot be told, so that a claim on it fails.
[<Sealed>]
type ErrorParts internal (split: ErrorSplit option) =
    let bar (pick: ErrorSplit -> ErrorPart option) =
        match Option.bind pick split with
        | Some part -> part.Bar
        | None -> nan

    /// What shorter steps on the same mesh would remove.
    member _.Step: float = bar _.Step
    /// What finer meshes would then remove, if the solver converges to the true solution.
    member _.Mesh: float = bar _.Mesh
    /// What the weights and the smoothing of the data change.
    member _.Regularisation: float = bar _.Regularisation
    /// The run against the real model. The parts can cancel, so it is not their sum.
    member _.Total: float = bar _.Total

/// How far a run is from the real model at its end.
[<Sealed>]
type RunAccuracy internal (budget: ErrorBudget option) =
    let parts (measure: ErrorMeasure) = ErrorParts(budget |> Option.map (fun known -> known.Split.Of measure))

    /// The largest error of ρ at a node.
    member _.Sup: ErrorParts = parts ErrorMeasure.Largest
    /// The error of ρ in L¹, which is the one to go by at walls.
    member _.L1: ErrorParts = parts ErrorMeasure.Mean
    /// The error of the plastic strain.
    member _.Strain: ErrorParts = parts ErrorMeasure.Strain

/// `groma accuracy` for scripts.
[<RequireQualifiedAccess>]
module Accuracy =
    /// The command's study, with its report. It claims nothing.
    let study (solver: Solver) (case: Case) : Study = AccuracyStudy.create solver None None case

    /// Its figures, for claims of your own.
    let errors (solver: Solver) (case: Case) : Work<RunAccuracy> =
        let outline = Run.outline solver case

        Work.computeLong case.Name 1e8 (fun job ->
            ErrorBudget.measure job solver (ErrorBudget.realModel job.Threads None outline) case)
        |> Work.standingFor (Work.run solver Probe.result case)
        |> Work.map RunAccuracy
