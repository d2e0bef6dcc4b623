/// The true solution of a case as a trajectory with its error bar, for those who want only that.
module internal Groma.Verification.TruthStudy

open System
open Groma.Solver

/// The figures, for programs.
let jsonName = "data/truth.json"

/// The solution at the end, and its error.
[<NoComparison>]
type Answer =
    {
        Method: string
        Measure: ErrorMeasure
        Errors: ByMeasure<float>
        Strain: float
        /// Of each species, a mean against waves that fit no symmetry, so that any change of the fields shows in it.
        Means: float list
        Pictures: Grid list
        /// Whether the error is below L. A larger one says that the levels did not settle, and is no estimate.
        IsTold: bool
    }

let title (case: Case) : string = $"The true solution of {case.Name}"

/// With no target, the share of L that is sought for a moment.
let private usualAim = 1e-6

/// Every level keeps its state at each of them.
let private mostTimes = 10_000

/// The first and the last, and those that the case asks for. Automatic steps are taken to be equal.
let private timesOf (outline: Outline) =
    let case, steps = outline.Case, int (ceil outline.ExpectedSteps)

    let asked =
        match case.Output with
        | Output.Times times -> times
        | Output.Every every -> [ for step in 0..every..steps -> case.End * (float step / float steps) ]

    0.0 :: case.End :: asked |> List.distinct |> List.sort |> Array.ofList

/// The first level that reaches the target, or else the best; and what it is judged by.
let solve (threads: int) (target: float option) (outline: Outline) : (TrueEstimate * ErrorMeasure) option =
    let aim =
        match target with
        | None -> usualAim * outline.Case.L
        // No level gets below round-off, so it is no use to try them all.
        | Some error when error < 1e-13 * outline.Case.L -> 1e-10 * outline.Case.L
        | Some error -> error

    let reference = TrueReference(outline, timesOf outline, aim, threads)

    let effort (found: TrueEstimate) =
        let error = (found.AtEnd.Of reference.Measure).Bar

        if error <= aim then Effort.Enough
        elif target.IsNone && error <= 0.01 * outline.Case.L then Effort.Slight
        else Effort.Full

    reference.On(outline.Case.N, effort) |> Option.map (fun found -> found, reference.Measure)

let private write (outline: Outline) (found: TrueEstimate) (target: IO.Stream) =
    let times, size = timesOf outline, outline.Case.N * outline.Case.N

    let frame (k: int) =
        let at = if k = times.Length - 1 then found.AtEnd else found.At k
        let fields = at.InSup.Values
        fields.[.. size - 1], fields.[size..], [ at.InSup.Bar; at.InL1.Bar; at.OfStrain.Values.[0]; at.OfStrain.Bar ]

    TrajectoryFile.write
        target
        { N = outline.Case.N
          Times = times
          Attributes =
            [ yield! TrajectoryWriter.Describing(outline.Case, outline.Kernel)
              TrajectoryWriter.Scheme, TrajectoryWriter.TrueSolution
              "method", found.Method ]
          Known = [ "a", PureHDF.H5Dataset(Array.map outline.Applied.Invoke times) ]
          Later = [ "error"; "error_l1"; "strain"; "strain_error" ]
          Frame = frame }

let private answerOf (case: Case) (found: TrueEstimate, measure: ErrorMeasure) =
    { Method = found.Method
      Measure = measure
      Errors = ByMeasure.init (fun one -> (found.AtEnd.Of one).Bar)
      Strain = found.AtEnd.OfStrain.Values.[0]
      Means =
        [ for rho in Array.splitInto 2 found.AtEnd.InSup.Values -> Array.sum (RunRecord.fingerprintOf case.N rho).[3..] ]
      IsTold = (found.AtEnd.Of measure).Bar < case.L
      Pictures =
        [ for name, rho in Array.zip [| "d⁺"; "d⁻" |] (Array.splitInto 2 found.AtEnd.InSup.Values) ->
              Heatmap.ofDensity name (Floats.density case.N case.L rho) ] }

/// What cannot be told is null.
let json (target: float option) (answer: Answer option) : string =
    let number (pick: Answer -> float) = box (defaultArg (Option.map pick answer) nan)

    let method: objnull =
        match answer with
        | Some one -> box one.Method
        | None -> null

    let ofTarget: objnull =
        match target with
        | Some goal ->
            let isReached = answer |> Option.exists (fun one -> one.IsTold && one.Errors.Of one.Measure <= goal)
            box (dict [ "error", box goal; "confirmed", box isReached ])
        | None -> null

    dict
        [ "error", number _.Errors.InSup
          "errorL1", number _.Errors.InL1
          "strain", number _.Strain
          "strainError", number _.Errors.OfStrain
          "method", method
          "target", ofTarget ]
    |> Json.writeIndented

let private untold (cause: string) =
    let remedy = "Take a shorter time, a bounded load, a smooth extra stress, or smoother data."
    Premise.nothingShown "told" "the error can be told" (cause, remedy)

let private ofAnswer (outline: Outline) (target: float option) (answer: Answer) =
    let error, where = answer.Errors.Of answer.Measure, ByMeasure.where answer.Measure
    let regularisation = outline.Kernel.Regularisation

    let system =
        if regularisation = Regularisation.none then
            "the real model"
        else
            $"the model under the weights {regularisation.Name} with M = {outline.Case.M}"

    let reported (id: string) (claim: string) (value: float) =
        if Double.IsFinite value then
            Evidence.finding
                { Claim = claim
                  Value = value
                  Verdict = Verdict.NotApplicable
                  Detail = $"by {answer.Method}" }
            |> Evidence.withId id
        else
            Evidence.empty

    let ofWalls =
        if
            answer.Measure = ErrorMeasure.Mean
            && Double.IsFinite answer.Errors.InSup
            && answer.Errors.InSup > 0.01 * outline.Case.L
        then
            " A wall that ends on nodes leaves those in doubt at any level; another end time or N cures that."
        else
            ""

    let reached (goal: float) =
        Evidence.finding
            { Claim = $"The error of ρ {where} meets the target"
              Value = error
              Verdict = if error <= goal then Verdict.Pass else Verdict.Inconclusive
              Detail = $"at most {Text.exact goal}" }
        |> Evidence.withId "target"
        |> Evidence.otherwise
            $"The target {Text.exact goal} is out of reach: {answer.Method} came within {Text.digits 3 error} {where}."
            $"The trajectory holds that solution. Settle for it with --target {Text.digits 2 (1.1 * error)}, or take a shorter time.{ofWalls}"

    Evidence.all
        [ if answer.IsTold then
              Evidence.saying $"At the end, ρ is within {Text.bound 3 error} of the true solution of {system}, {where}."

              match target with
              | Some goal -> reached goal
              | None -> ()
          else
              untold $"The error cannot be told: {answer.Method} did not settle."
          reported "error" "The error of ρ at a node is at most" answer.Errors.InSup
          reported "error-l1" "The error of ρ in L¹ is at most" answer.Errors.InL1
          reported "strain" "The plastic strain" answer.Strain
          reported "strain-error" "The error of the plastic strain is at most" answer.Errors.OfStrain
          for id, name, mean in List.zip3 [ "mean-plus"; "mean-minus" ] [ "ρ⁺"; "ρ⁻" ] answer.Means do
              if Double.IsFinite mean then
                  Evidence.observed $"A weighted mean of {name}, by which a baseline sees it change" mean
                  |> Evidence.withId id
          Evidence.heatmaps "The densities at the end, as means over the cells" answer.Pictures ]

/// The solver only names the weights and the model.
let create (solver: Solver) (target: float option) (case: Case) : Study =
    let outline = Run.outline solver case
    Solved.requireSolvable outline
    TrajectoryWriter.CheckSize outline

    if (timesOf outline).Length > mostTimes then
        Input.refuseKey "output.every" $"a true solution is stored at {Text.whole mostTimes} times at most."

    let resolved = lazy (Prepared.ofOutline outline).Resolved

    let run (context: Context) =
        let found = solve context.Threads target outline

        match found with
        | Some(estimate, _) ->
            Storage.writeAtomically $"{context.Scratch.Value}.{Study.trajectoryName}" (write outline estimate)
        | None -> ()

        { JobOutput.Empty with
            Values = [ Codec.encode (Option.map (answerOf outline.Case) found) ]
            Attached = if found.IsSome then [ Study.trajectoryName ] else [] }

    let conclude (outputs: JobOutput list) =
        let answer = Codec.decode<Answer option> outputs.Head.Values.Head

        Evidence.all
            [ match answer with
              | Some found -> ofAnswer outline target found
              | None -> untold "No solution was found, since even the coarsest would take far too long."
              Evidence.file jsonName (json target answer) ]

    Work(
        [ { Job.computing case.Name 1e8 run with
              Cases = (fun () -> [ resolved.Value ])
              RunsAhead = true } ],
        conclude
    )
    |> Study.define (title case)
    |> Study.exploring
    |> Study.describe "No scheme takes part. The errors are estimated from coarser solutions, and are no proofs."
