/// The third-order scheme against the spectral solution, and against figures from an independent NumPy implementation.
module internal Groma.Verification.ThirdOrderFigures

open Groma.Solver

let private meshes = [ 16; 32; 64; 128; 256 ]

let private difference (coarse: State) (fine: State) =
    Norm.max [ for species in [ Species.Plus; Species.Minus ] -> Norm.max (State.difference species coarse fine) ]

/// The differences are given to four digits and their orders to three decimals, for as many meshes as there are above.
let private asGiven (differences: float list, orders: float list) (states: Levels<State>) =
    let measured = [ for coarse, fine in List.pairwise states.Items -> fine.N, difference coarse fine ]

    [ for (n, found), given in Seq.zip measured differences do
          Evidence.near $"The difference between N = {n / 2} and {n}" found given (StudyTolerance.fourDigits given)
          |> Evidence.withId $"difference-{n}"
      for ((_, coarse), (n, fine)), given in Seq.zip (List.pairwise measured) orders do
          Evidence.near
              $"The order of the differences up to N = {n}"
              (System.Math.Log2(coarse / fine))
              given
              StudyTolerance.threeDecimals
          |> Evidence.withId $"order-{n}" ]

let private unguarded (runs: RunResult list) =
    let guarded = runs |> List.sumBy ThirdOrderRates.guardedSteps

    Evidence.atMost "Steps in which the entropy guard acted" guarded 0.0
    |> Evidence.withId "guarded-steps"

let private sweep (solver: Solver) (finest: int) (truth: Truth) (figures: float list * float list) (case: Case) =
    Levels.refine Parameter.N (meshes |> List.filter (fun n -> n <= finest)) case
    |> Work.sweep solver (Probe.zip (Probe.nodalErrors truth) (Probe.zip (Probe.atEnd id) Probe.result))
    |> Work.map (fun measured ->
        let states = Levels.map (snd >> fst) measured

        Evidence.all
            [ Evidence.errors
                  "Errors against the spectral solution"
                  ThirdOrderRates.thirdOrder
                  (Levels.map fst measured)
              yield! asGiven figures states
              unguarded (measured.Items |> List.map (snd >> snd)) ])

let waves (solver: Solver) (finest: int) : Study =
    ThirdOrderRates.waves
    |> sweep solver finest Truth.spectral ([ 6.020e-4; 7.703e-5; 9.694e-6; 1.210e-6 ], [ 2.966; 2.990; 3.002 ])
    |> ThirdOrderRates.define
        "two waves"
        "Smooth data with M = 8 and 2N steps. Order 3 is expected against the spectral solution, and the differences of an independent implementation."

let secondExperiment (solver: Solver) (finest: int) : Study =
    { MeshLimit.shortExperiment with Smoothing = Smoothing.FejerWith 1024 }
    |> sweep solver finest Truth.spectral ([ 1.200e-3; 3.966e-4; 7.578e-5; 1.039e-5 ], [ 1.598; 2.388; 2.867 ])
    |> ThirdOrderRates.define
        "the second experiment"
        "The same for the paper's second experiment to t = 0.5. Its data reach the mode 7, so the order shows only on fine meshes."

let private digits (solver: Solver) =
    { ThirdOrderRates.waves with
        Name = "Two waves on 12×12 nodes"
        M = 5
        N = 12
        Plus = Field.Formula "0.15*sin(2*pi*(x1 + x2))"
        Steps = Steps.Count 24 }
    |> Work.run solver (Probe.zip (Probe.atEnd id) Probe.result)
    |> Work.map (fun (last, run) ->
        let node, roundOff = 5 * last.N + 3, 2.0 * run.Uncertainty

        [ Evidence.near "ρ⁺ at the node (3, 5)" last.Plus.[node] -0.162145536907506 roundOff
          |> Evidence.withId "plus-at-node"
          Evidence.near "ρ⁻ at the node (3, 5)" last.Minus.[node] 0.074278055543090 roundOff
          |> Evidence.withId "minus-at-node"
          Evidence.near "⟨(ρ⁺)²⟩" (Mesh.pairing last.Plus last.Plus) 0.023556227266037 roundOff
          |> Evidence.withId "mean-square" ])

/// Only Groma's own solver tells its θ.
let private blends (case: Case) =
    let steps, options = (Model.stepCount case).Value, SolverOptions(Method = StepMethod.ThirdOrder)
    use simulation = new Simulation(Model.problem case, case.N, TimeStepping.Uniform(case.End, steps), options)
    [ for _ in 1..steps -> if simulation.Advance().Status = StepStatus.Solved then simulation.Blend else nan ]

let smallCases (solver: Solver) : Study =
    Work.together {
        let! ofDigits = digits solver
        and! run = Work.run solver Probe.result ThirdOrderFaults.guarded
        and! thetas = Work.compute "θ in each step" (fun () -> blends ThirdOrderFaults.guarded)

        return
            Evidence.all
                [ yield! ofDigits
                  Evidence.near "Steps in which the judge saw the guard act" (ThirdOrderRates.guardedSteps run) 10.0 0.0
                  |> Evidence.withId "guarded-steps"
                  Evidence.near "θ in the first step" thetas.Head 0.930 StudyTolerance.threeDecimals
                  |> Evidence.withId "first-theta"
                  Evidence.near "θ in the last step" (List.last thetas) 0.645 StudyTolerance.threeDecimals
                  |> Evidence.withId "last-theta" ]
    }
    |> ThirdOrderRates.define
        "two small cases"
        "The digits of an independent implementation, on one problem where the guard rests and one where it acts in every step."
