/// Which of the known wrong solvers go from one stored frame to the next.
module internal Groma.Verification.KnownFaults

open Groma.Solver

/// Above so many node-steps between two frames, trying every fault would take minutes.
let private affordable = 5e5

let canTry (before: Frame) (after: Frame) : bool =
    before.N <= 256 && float (after.Step - before.Step) * float before.N * float before.N <= affordable

let ofScheme (scheme: Scheme) : Fault list =
    Faults.all
    |> List.filter (fun fault -> fault.Plain.IsSome && fault.Solver.Scheme.Name = scheme.Name)

let matching (scheme: Scheme) (brief: Brief) (tolerance: float) (before: Frame) (after: Frame) : Fault list =
    let steps = after.Step - before.Step
    let dt = (after.Time - before.Time) / float steps
    let none = InitialField.FromNodes [||]

    let problem =
        Problem(
            brief.L,
            brief.M,
            Clock.between brief.Clock before after,
            none,
            none,
            Regularisation = brief.Kernel.Regularisation
        )

    let reproduces (plain: PlainSolver) =
        let plus, minus, stepper =
            Array.copy before.Plus, Array.copy before.Minus, PlainSolver.stepper plain problem brief.N

        for k in 0 .. steps - 1 do
            stepper.Advance(plus, minus, before.Time + float k * dt, dt)

        max (Floats.distance plus after.Plus) (Floats.distance minus after.Minus) <= tolerance

    if canTry before after && brief.Kernel.Terms.IsPlain then
        ofScheme scheme |> List.filter (_.Plain >> Option.exists reproduces)
    else
        []
