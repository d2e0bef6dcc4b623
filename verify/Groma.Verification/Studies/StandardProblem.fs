/// The smooth problem on which any solver must converge to the spectral solution.
module internal Groma.Verification.StandardProblem

open Groma.Solver
open Groma.Verification.LimitProblem

/// How far a known scheme's order may be from its own, in all five norms; and how far another's may fall short in L¹. They are
/// choices, wider than the usual 0.1 since the meshes end at N = 128. A second-order scheme passes with 1.8, but not with 1.7.
let private knownWindow, claimedSlack = 0.15, 0.25

/// Errors below this many times the reference's own are left out, since a tenth of them or more may be the reference's.
let private referenceMargin = 10.0

/// The table of errors. A limiter or a model's terms may cost order in all norms but L¹, and a claimed order is a lower bound.
let private errorTable (solver: Solver) (errors: Levels<Errors>) =
    let title, scheme = "Errors against the spectral solution", solver.Scheme

    match scheme.Order with
    | Some order when scheme.IsKnown && solver.Terms.IsPlain ->
        Evidence.errors title (Expectation.Order(order, knownWindow)) errors
    | order ->
        let demand =
            match order with
            | Some claimed -> Expectation.atLeastWithin claimed claimedSlack
            | None -> Expectation.Converges

        let floor = max errors.RoundOff (referenceMargin * errors.Finest.ReferenceL1)

        Evidence.table
            title
            [ { (errors |> Quantity.error "L¹" _.L1) with
                  Demand = demand
                  RoundOff = floor
                  MayVanish = true }
              errors |> Quantity.error "sup over the nodes" _.Sup |> Quantity.observed
              errors |> Quantity.error "densities in L¹" _.DensityL1 |> Quantity.observed ]

let private standardMeshes = [ 16; 32; 64; 128 ]

/// A weak applied stress and few steps, so that numerical diffusion does not drown the internal stress. C is about 0.3.
let private standardProblem (solver: Solver) =
    let shortening = List.max [ 1.0; 0.5 / solver.Scheme.CourantLimit; 0.3 / solver.Scheme.Stiffness ]

    { Cases.blank with
        L = 2.0
        M = 8
        N = 16
        Stress = Stress.Formula "0.07*cos(2*t)"
        Plus = Field.Formula "0.14*sin(2*pi*(x1 + x2))"
        Minus = Field.Formula "0.04*cos(2*pi*(x1 - 2*x2)) - 0.1*sin(2*pi*(x1 + x2))"
        Smoothing = Smoothing.Sampled
        End = 0.3 / (Model.kernelFor solver 16 8).Peak
        Steps = Steps.Count(int (ceil (8.0 * shortening))) }

let private onStandardLevels
    (solver: Solver)
    (size: Limit.Extrapolation -> float * string)
    (case: Case)
    (levels: Levels<Limit.Level>)
    =
    let found = Limit.extrapolate levels
    let matches = Limit.otherWeights solver case found

    Evidence.all
        [ Limit.claim "smooth data" (size found) matches found
          // Against the wrong weights or model, orders would only distract from the cause.
          if matches.IsEmpty && (Limit.ignoredTerm found).IsNone then
              errorTable solver (Levels.map (fun (level: Limit.Level) -> level.Errors) levels) ]

/// The standard problem ends before a term has carried the data a quarter of a period, or diffused a third of them away. A
/// strong term may then hide the internal stress, and a weak one may itself be hidden.
let private withOwnTerms (solver: Solver) (standard: Case) =
    let extra, lowestDecay = TermSpeeds.ofExtraStress (solver.Outline standard), 8.0 * System.Math.PI * System.Math.PI
    let diffusivity = solver.Terms.Viscosity + extra.Diffusivity

    let case =
        { standard with
            End = List.min [ standard.End; 0.25 / extra.Size; 0.4 / lowestDecay / diffusivity ] }

    let cases = onMeshes solver standardMeshes case

    Work.together {
        let! levels = Work.sweep solver (Limit.probe Truth.spectral case.N) cases
        and! responses = TermTrial.responses solver cases.Items.Head
        let found = Limit.extrapolate levels

        return
            Evidence.all
                [ if isResolved levels found then
                      onStandardLevels solver ofChange case levels
                      TermTrial.evidence solver responses (Some found)

                      if hidesStress levels found && not solver.Scheme.IsKnown then
                          Evidence.notShown
                              $"that {solver.Name} has the internal stress right, since this model's terms hide it"
                  else
                      Evidence.atMost
                          "Runs that did not reach their end"
                          (float (levels.Items |> List.filter (_.Errors.Sup >> System.Double.IsNaN)).Length)
                          0.0
                      |> Evidence.withId "ended"

                      TermTrial.evidence solver responses None

                      Evidence.notShown
                          $"that {solver.Name} converges to the true solution, since no spectral reference resolves this model" ]
    }

let work (solver: Solver) : Work<Evidence> =
    let case = standardProblem solver

    if solver.Terms.IsPlain then
        let size (found: Limit.Extrapolation) = found.Scales.OfStress, "what the internal stress does to the solution"

        Levels.refine Parameter.N standardMeshes case
        |> Work.sweep solver (Limit.probe Truth.spectral case.N)
        |> Work.map (onStandardLevels solver size case)
    else
        unlessIllPosed solver case (fun () -> withOwnTerms solver case)
