/// Problems that differ in all that a solver can get wrong, each against its true solution.
module internal Groma.Verification.VariedProblems

let private smooth =
    { Cases.blank with
        Stress = Stress.Formula "0.04*L*cos(2*t)"
        Plus = Field.Formula "0.07*L*sin(2*pi*(x1 + x2))"
        Minus = Field.Formula "0.02*L*cos(2*pi*(x1 - 2*x2)) - 0.05*L*sin(2*pi*(x1 + x2))"
        Smoothing = Smoothing.Sampled
        N = 12
        Steps = Steps.Count 4 }

let private even = [ 12; 24; 48; 96 ]

/// The primitive of a Poisson kernel: the density runs from L/4 to 4L.
let private peaked (phase: string) = Field.Formula $"L/pi*atan(0.6*sin(2*pi*({phase}))/(1 - 0.6*cos(2*pi*({phase}))))"

let private on (meshes: int list) (case: Case) : Solver -> Work<Evidence> =
    // Smooth problems need far less than the default, and the reference's own error counts in the allowance.
    let ofPaperModel = TrueSolution.onProblem (Truth.resolved 45 92 Truth.spectral) meshes case

    fun solver ->
        if solver.Terms.IsPlain then
            ofPaperModel solver
        else
            // Within this time, a model's terms carry the data a quarter of a period at most, and a kernel does no more than the paper's.
            let gain = 4.0 * (Model.kernelFor solver meshes.Head case.M).Peak
            let ending = min (case.End / gain) (0.25 / Model.extraSpeed solver case)
            TrueSolution.onProblem Truth.spectral meshes { case with End = ending } solver

/// Each with its name, what is special about it, and its work for a solver.
let private problems: (string * string * (Solver -> Work<Evidence>)) list =
    [ "Odd meshes",
      "N is odd, M = 3 and L = 1/4.",
      on [ 15; 27; 51; 99 ] { smooth with M = 3; L = 0.25; End = 4.0; N = 15 }
      "M as large as N",
      "M = 12 is the coarsest N, L = 5, and the data hold higher modes.",
      on
          even
          { smooth with
              M = 12
              L = 5.0
              End = 0.2
              Plus = Field.Formula "0.07*L*sin(2*pi*(x1 + 3*x2))" }
      "A strong stress that changes sign",
      "The applied stress reaches 8L, and turns.",
      on even { smooth with Stress = Stress.Formula "8*cos(100*t)"; End = 0.025; Steps = Steps.Count 8 }
      "Peaked densities",
      "The densities run from L/4 to 4L.",
      on [ 16; 32; 64; 128 ] { smooth with N = 16; Plus = peaked "x1 + x2"; Minus = peaked "x1 - x2 + 0.3"; End = 0.4 }
      "Unequal steps",
      "The last step is three times as long as the first, and the applied stress rises.",
      Solver.withUnequalSteps >> on even { smooth with Stress = Stress.Formula "0.15*t" }
      "A long time", "The internal stress has time to relax.", on [ 16; 32; 64; 128 ] { smooth with N = 16; End = 4.0 } ]

/// On the wall itself it has the middle of the jump, so that meshes of 2ᵏ nodes find the wall in its place.
let private wall (phase: string) = Field.Formula $"0.5*sign(frac({phase})) - frac({phase})"

let private wallsName = "Interacting walls"

let private onWalls =
    { smooth with
        Stress = Stress.Formula "0.1"
        Plus = wall "x1 + x2"
        Minus = wall "x1 - x2 + 0.25"
        M = 4
        N = 16
        End = 0.75 }
    |> TrueSolution.onProblem (Truth.within 1e-5 Truth.characteristics) [ 16; 32; 64; 128 ]

/// With no regularisation walls have no reference that is good enough, and a model's terms may leave them no characteristics.
let walls (solver: Solver) : Study list =
    [ if solver.Terms.IsPlain && solver.Regularisation <> Regularisation.none then
          Study.define wallsName (onWalls solver)
          |> Study.within solver.Name
          |> Study.describe
              "Two oblique walls cross, and bend each other. The long waves of the results on four meshes must tend to those of the true solution." ]

let names: string list = [ for name, _, _ in problems -> name ] @ [ wallsName ]

let studies (solver: Solver) : Study list =
    [ for name, special, work in problems do
          Study.define name (work solver)
          |> Study.within solver.Name
          |> Study.describe $"{special} The results on four meshes must tend to the spectral solution."
      yield! walls solver ]
