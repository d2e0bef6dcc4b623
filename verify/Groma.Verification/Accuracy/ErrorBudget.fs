namespace Groma.Verification

open Groma.Solver

/// The distance between two solutions, and how far that measurement can be off.
type internal ErrorPart =
    { Measured: float
      Unsure: float }

    /// What the distance is at most.
    member this.Bar: float = this.Measured + this.Unsure

/// A run's error against the real model and its three parts; none for what cannot be told. The parts can cancel, so the
/// total is measured by itself.
type internal ErrorSplit =
    { Mesh: ErrorPart option
      Step: ErrorPart option
      Regularisation: ErrorPart option
      Total: ErrorPart option }

/// The way from a run to the real model: shorter steps, then a finer mesh, then no regularisation.
[<NoComparison>]
type internal ErrorBudget =
    {
        Split: ByMeasure<ErrorSplit>
        /// That by which ρ is judged.
        Measure: ErrorMeasure
        /// ρ at the end after each of these, from the run's own on; empty unless all are known.
        Stages: float[] list
        /// How many steps the run took.
        Steps: int
        /// An error up to this may be all round-off.
        RoundOff: float
    }

    member this.IsRoundOff(measure: ErrorMeasure) : bool =
        (this.Split.Of measure).Total |> Option.exists (fun total -> total.Measured <= this.RoundOff)

module internal ErrorBudget =
    /// Whether a measurement places the error within a factor of three, or at round-off. 1 ± 0.5 runs from 0.5 to 1.5.
    let isTelling (roundOff: float) (measured: float, unsure: float) : bool = unsure <= max (measured / 2.0) roundOff

    /// A reference is good enough once the error is this many times its bar. It is a choice: the figure is then at most 4% too high.
    let private referenceMargin = 50.0

    /// How much to spend on a finer reference: nothing if this one is good enough, and most while it cannot tell the error.
    let effortFor
        (measure: ErrorMeasure)
        (roundOff: float)
        (run: ByMeasure<float[]>)
        (reference: TrueEstimate)
        : Effort =
        let gap (one: ErrorMeasure) = ByMeasure.gap one run reference.AtEnd
        let isNegligible (measured: float, unsure: float) = unsure <= max (measured / referenceMargin) roundOff

        if isNegligible (gap measure) && isNegligible (gap ErrorMeasure.Strain) then Effort.Enough
        elif isTelling roundOff (gap measure) then Effort.Slight
        else Effort.Full

    /// Three numbers of equal steps that double. A run in very many steps is the last of them, and any other the first.
    let private stepCounts (solver: Solver) (case: Case) =
        let steps = int (solver.Outline(CommandSource.withEqualSteps solver case)).ExpectedSteps

        let stable =
            if solver.Terms.IsPlain then
                { case with Steps = Steps.guaranteed }
            else
                CommandSource.withEqualSteps solver { case with Steps = Steps.Auto }

        let safe = (solver.Outline stable).ExpectedSteps

        if float steps >= 16.0 * max safe 64.0 then
            [ steps / 4; steps / 2; steps ]
        else
            [ steps; 2 * steps; 4 * steps ]

    /// The share of Richardson's correction that is in doubt even at the scheme's order: the margin of the GCI.
    let private doubtedShare = Richardson.safety - 1.0

    /// Differences that do not fall give no estimate, so the limit is left open by an order of magnitude more.
    let private unsettledSafety = 10.0

    /// Richardson's limit of steps that halve, at the observed order. Its bar also holds what the scheme's order would change.
    let private inTime (measure: ErrorMeasure) (order: float) (roundOff: float) (values: float[] list) : WithErrorBar =
        let earlier, later =
            ByMeasure.distance measure values.[0] values.[1], ByMeasure.distance measure values.[1] values.[2]

        if later > roundOff && later <= earlier / 2.0 ** Richardson.lowestOrder then
            let observed = System.Math.Log2(earlier / later)
            let share (p: float) = Richardson.remainder 2.0 p 1.0

            { Values = Richardson.limit 2.0 observed values.[1] values.[2]
              Bar = later * (doubtedShare * share observed + abs (share observed - share order)) + roundOff }
        else
            { Values = values.[2]; Bar = unsettledSafety * max earlier later + roundOff }

    /// A part is given if its uncertainty is small beside itself, or beside the total.
    let private split
        (measure: ErrorMeasure)
        (roundOff: float)
        (run: float[])
        (steady: WithErrorBar)
        (references: (WithErrorBar * WithErrorBar) option)
        (isUnregularised: bool)
        =
        let gap (a: WithErrorBar) (b: WithErrorBar) =
            { Measured = ByMeasure.distance measure a.Values b.Values; Unsure = a.Bar + b.Bar }

        let own = { Values = run; Bar = 0.0 }

        let total =
            references
            |> Option.map (snd >> gap own)
            |> Option.filter (fun part -> isTelling roundOff (part.Measured, part.Unsure))

        let isKnown (part: ErrorPart) =
            match total with
            | Some whole -> isTelling roundOff (max part.Measured whole.Measured, part.Unsure)
            | None -> isTelling roundOff (part.Measured, part.Unsure)

        { Total = total
          Step = Some(gap own steady) |> Option.filter isKnown
          Mesh = references |> Option.map (fst >> gap steady) |> Option.filter isKnown
          Regularisation =
            if isUnregularised then
                Some { Measured = 0.0; Unsure = 0.0 }
            else
                references |> Option.map (fun (regularised, real) -> gap regularised real) |> Option.filter isKnown }

    /// The steps of a reference are short enough for this share of L, unless a target asks for less.
    let private usualAim = 1e-7

    /// The reference's error should be this many times below a target, so that it takes only 5% of it.
    let targetMargin: float = 20.0

    /// The real model's solution of a case.
    let realModel (threads: int) (target: float option) (outline: Outline) : TrueReference option =
        let aim = min (usualAim * outline.Case.L) (defaultArg target infinity / targetMargin)
        TrueReference.Of(Outline.under Regularisation.none outline, aim, threads)

    /// Runs the case, and again in other steps; none if a run does not pass.
    let measure (job: JobContext) (solver: Solver) (real: TrueReference option) (case: Case) : ErrorBudget option =
        let outline, probe = Run.outline solver case, Probe.zip (Probe.atEnd id) Probe.result
        let last, run = job.Run(Work.run solver probe case)

        let inSteps (steps: int) =
            if run.Case.Steps = Some steps then
                last, run
            else
                job.Run(
                    Work.run
                        solver
                        probe
                        { case with Name = $"{case.Name}, in {steps} steps"; Steps = Steps.Count steps }
                )

        let refined = if run.Verdict.IsPass then List.map inSteps (stepCounts solver case) else [ last, run ]

        if refined |> List.forall (snd >> _.Verdict.IsPass) then
            let own, levels = ByMeasure.ofState last, List.map (fst >> ByMeasure.ofState) refined
            let roundOff = 2.0 * (snd (List.last refined)).Uncertainty

            let missed = Unresolved.ofLoad outline (snd (List.last refined)).Steps

            let steady (measure: ErrorMeasure) =
                let values = [ for level in levels -> level.Of measure ]
                let limit = inTime measure (defaultArg solver.Scheme.Order 1.0) roundOff values
                { limit with Bar = limit.Bar + missed }

            let isUnregularised = solver.Regularisation = Regularisation.none

            let judged =
                match real with
                | Some reference -> reference.Measure
                | None -> ErrorMeasure.Largest

            let on (reference: TrueReference) =
                reference.On(case.N, effortFor judged roundOff own) |> Option.map _.AtEnd

            let references =
                real
                |> Option.bind on
                |> Option.bind (fun model ->
                    (if isUnregularised then
                         Some model
                     else
                         TrueReference.Of(outline, usualAim * case.L, job.Threads) |> Option.bind on)
                    |> Option.map (fun regularised -> regularised, model))

            let splitBy (known: (ByMeasure<WithErrorBar> * ByMeasure<WithErrorBar>) option) (measure: ErrorMeasure) =
                let pair = known |> Option.map (fun (regularised, model) -> regularised.Of measure, model.Of measure)
                split measure roundOff (own.Of measure) (steady measure) pair isUnregularised

            // Where the reference does not resolve the fields, the differences of one number may be small by chance.
            let telling = references |> Option.filter (fun _ -> (splitBy references judged).Total.IsSome)

            Some
                { Split =
                    ByMeasure.init (fun measure -> splitBy (if measure.IsStrain then telling else references) measure)
                  Measure = judged
                  Stages =
                    match telling with
                    | Some(regularised, model) ->
                        [ own.InSup; (steady judged).Values; regularised.InSup.Values; model.InSup.Values ]
                    | None -> []
                  Steps = run.Steps
                  RoundOff = roundOff }
        else
            None
