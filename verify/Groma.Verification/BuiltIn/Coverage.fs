/// How often the error bars hold the limit, on generated smooth problems whose limit a spectral solution gives.
module internal Groma.Verification.Coverage

open System
open Groma.Solver

/// The fields of a solution that the quantities need, on a mesh.
type private Fields = { Plus: float[]; Minus: float[]; Stress: float[] }

/// Means and nodal values, which a mesh of any size gives without a sampling error of its own.
let private quantities: (Fields -> float) list =
    let atNode (field: float[]) = field.[field.Length / 4 + Mesh.size field / 2]

    [ fun f -> Array.average f.Plus - Array.average f.Minus
      fun f -> Mesh.pairing f.Stress (Mesh.subtract f.Plus f.Minus)
      fun f -> Norm.l2 f.Plus
      fun f -> Norm.l2 f.Stress
      fun f -> atNode f.Minus
      fun f -> atNode f.Stress ]

let private problem (random: Random) (index: int) =
    let between (low: float) (high: float) = low + (high - low) * random.NextDouble()
    let number (low: float) (high: float) = Text.exact (Math.Round(between low high, 4))

    // Each wave has a slope of at most 0.45L, so the densities stay positive.
    let wave () =
        let p1, p2 = random.Next(1, 3), random.Next(1, 3) * (2 * random.Next 2 - 1)
        $"{number 0.1 0.45}*L/(2*pi*{p1})*sin(2*pi*({p1}*x1 + ({p2})*x2 + {number 0.0 1.0}))"

    { Cases.blank with
        Name = $"Problem {index + 1}"
        L = Math.Round(between 0.5 2.0, 2)
        M = random.Next(3, 9)
        N = 16
        Stress = Stress.Formula $"({number -0.5 0.5})*cos({number 0.0 4.0}*t)"
        Plus = Field.Formula $"{wave ()} + {wave ()}"
        Minus = Field.Formula $"{wave ()} + {wave ()}"
        Smoothing = Smoothing.Sampled
        End = 0.5
        Steps = Steps.Count 16 }

/// For each quantity of a problem, its error bar over its true error.
let private ratios (solver: Solver) (meshes: int list) (case: Case) =
    let ofState (state: State) =
        quantities |> List.map ((|>) { Plus = state.Plus; Minus = state.Minus; Stress = state.Stress })

    let last = (Truth.states [ case.End ] case (Truth.resolved 63 92 Truth.spectral)).Head

    let truth =
        { Plus = last.Of(Species.Plus, 64)
          Minus = last.Of(Species.Minus, 64)
          Stress = last.Stress 64 }

    let values =
        Levels.refine Parameter.N meshes case
        |> Levels.map (fun level -> snd (Run.measure solver [] (Probe.atEnd ofState) level))
        |> Levels.ofOrder solver.Scheme.Order.Value

    [ for k, quantity in List.indexed quantities ->
          let bar = Quantity.value "" (List.item k) values |> Quantity.uncertainty
          defaultArg bar 0.0 / abs (values.Finest.[k] - quantity truth) ]

/// Wide bars hold trivially. With the paper's scheme these meshes often get the factor of safety 3, and the median is 3.5.
let private widestMedian = 4.0

let study (solver: Solver) (seed: uint64) (count: int) : Study =
    let random = Random(int (seed % uint64 Int32.MaxValue))

    [ for k, cases in List.init count (problem random) |> List.chunkBySize 10 |> List.indexed ->
          Work.computeLong $"Error bars, part {k + 1}" 2e8 (fun _ -> List.collect (ratios solver [ 16; 32; 64 ]) cases) ]
    |> Work.all
    |> Work.map (fun parts ->
        let all = List.sort (List.concat parts)
        let share = float (all |> List.filter (fun ratio -> ratio >= 1.0)).Length / float all.Length

        Evidence.all
            [ Evidence.atLeast "The share of the error bars that hold the limit" share StudyTolerance.leastCoverage
              |> Evidence.withId "coverage"
              Evidence.atMost "The median of a bar over the true error" all.[all.Length / 2] widestMedian
              |> Evidence.withId "median-bar"
              Evidence.observed "The least of a bar over the true error" all.Head |> Evidence.withId "least-bar" ])
    |> Study.define "Error bars on generated problems"
    |> Study.within solver.Name
    |> Study.describe
        $"Six quantities of each of {count} smooth problems on N = 16, 32 and 64, against their spectral limits."
