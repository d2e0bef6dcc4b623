namespace Groma.Verification

open System
open Groma.Solver

/// One run on the way to a target, with the bar on its error against the real model.
type internal Attempt =
    {
        /// Its solver's place among the candidates.
        Candidate: int
        N: int
        Error: ErrorPart
        Steps: int
        Seconds: float
    }

[<RequireQualifiedAccess>]
type internal TargetOutcome =
    | Confirmed of Attempt
    /// The best attempt; and the N that a candidate would need, which would take too long.
    | TooFar of best: Attempt * candidate: int * n: float
    /// No reference is good enough, or a run did not pass. The best attempt, if any was measured.
    | NoReference of best: Attempt option

/// Finding the settings that reach an error soonest.
module internal Target =
    /// In node-steps of the paper's scheme: a few minutes.
    let private affordable = 2e10

    /// Those that the judge's FFT suits.
    let private meshes = [ 8..4 .. Limits.mesh ] |> List.filter Stockham.Suits

    /// A case on a mesh, as near to the model as the solver's weights allow. Flat weights must not fold.
    let settings (solver: Solver) (n: int) (case: Case) : Case =
        { case with
            N = n
            M = if solver.Regularisation.SmoothsData then n else n / 2
            Smoothing = Smoothing.Sampled
            Steps = Steps.Auto
            Output = Output.Times [] }

    /// The N at which the order of two attempts, the finer first, would reach the target.
    let private predicted (target: float) (solver: Solver) (fine: Attempt) (coarse: Attempt) =
        let observed = log (coarse.Error.Bar / fine.Error.Bar) / log (float fine.N / float coarse.N)
        let order = Math.Clamp(observed, 0.5, defaultArg solver.Scheme.Order 6.0)
        float fine.N * (fine.Error.Bar / target) ** (1.0 / order)

    let private cost (solver: Solver) (attempt: Attempt) (n: float) =
        solver.Scheme.Expense.Time * float attempt.Steps * n * n * n / float attempt.N

    /// Tries each candidate on coarse meshes, and refines the one that promises to be soonest until a run confirms it.
    let find
        (job: JobContext)
        (real: TrueReference)
        (candidates: Solver list)
        (case: Case)
        (target: float)
        : TargetOutcome =
        let measured = ResizeArray<Attempt>()

        let best () =
            measured |> Seq.filter (_.Error.Bar >> Double.IsFinite) |> Seq.sortBy _.Error.Bar |> Seq.tryHead

        /// None unless the reference is good enough to steer by.
        let attempt (candidate: int) (n: int) =
            let solver = candidates.[candidate]
            let named = { settings solver n case with Name = $"Towards the target: {solver.Name}, N = {n}" }
            let last, run = job.Run(Work.run solver (Probe.zip (Probe.atEnd ByMeasure.ofState) Probe.result) named)

            let effort (reference: TrueEstimate) =
                let gap, unsure = ByMeasure.gap real.Measure last reference.AtEnd
                if unsure <= max gap target / ErrorBudget.targetMargin then Effort.Enough else Effort.Full

            match (if run.Verdict.IsPass then real.On(n, effort) else None) with
            | None -> None
            | Some reference ->
                let gap, unsure = ByMeasure.gap real.Measure last reference.AtEnd

                let found =
                    { Candidate = candidate
                      N = n
                      Error = { Measured = gap; Unsure = unsure }
                      Steps = run.Steps
                      Seconds = run.Seconds }

                measured.Add found
                if unsure <= max gap target / 2.0 then Some found else None

        let isEnough (one: Attempt) = one.Error.Bar <= target

        /// N at most triples from one attempt to the next, so that the last prediction is made from a nearby mesh.
        let rec refine (fine: Attempt, coarse: Attempt) =
            let solver = candidates.[fine.Candidate]
            let wanted = predicted target solver fine coarse
            let next = if wanted > 3.0 * float fine.N then min (wanted / 2.0) (3.0 * float fine.N) else wanted

            match meshes |> List.tryFind (fun n -> n > fine.N && float n >= next) with
            | _ when isEnough coarse -> TargetOutcome.Confirmed coarse
            | _ when isEnough fine -> TargetOutcome.Confirmed fine
            // Coarse meshes may not show the order yet, so a cheap next mesh is tried even if the target seems too far.
            | Some n when cost solver fine wanted <= affordable || cost solver fine (float n) <= affordable / 100.0 ->
                match attempt fine.Candidate n with
                | Some finer -> refine (finer, fine)
                | None -> TargetOutcome.NoReference(best ())
            | _ -> TargetOutcome.TooFar(defaultArg (best ()) fine, fine.Candidate, wanted)

        [ for candidate in 0 .. candidates.Length - 1 do
              match attempt candidate 24, attempt candidate 12 with
              | Some fine, Some coarse -> fine, coarse
              | _ -> () ]
        |> List.sortBy (fun (fine, coarse) ->
            let solver = candidates.[fine.Candidate]
            cost solver fine (max 12.0 (predicted target solver fine coarse)))
        |> function
            | soonest :: _ -> refine soonest
            | [] -> TargetOutcome.NoReference(best ())
