/// How often the error bar of the characteristics holds, on generated rough problems, against a finer solution.
module internal Groma.Verification.TruthCoverage

open System
open Groma.Solver

let private kinds = [| "Kinks"; "Walls"; "Bands"; "Switched loads" |]

/// Every other round of the kinds has no regularisation.
let private problem (random: Random) (index: int) =
    let number (low: float) (high: float) = Text.exact (Math.Round(low + (high - low) * random.NextDouble(), 4))
    let phase () = $"x1 + ({random.Next(-2, 3)})*x2 + {number 0.0 1.0}"
    let wave () = $"{number 0.1 0.9}*L/(2*pi)*sin(2*pi*({phase ()}))"
    let kind = index % kinds.Length

    let data () =
        match kind with
        | 0 -> $"{number 0.1 0.9}*L*abs(frac({phase ()}) - 0.5)"
        | 1 -> $"{number 0.1 0.9}*L*(0.5 - frac({phase ()}))"
        | 2 -> $"{wave ()}*exp(-((x2 - {number 0.3 0.7})/{number 0.003 0.05})^2)"
        | _ -> wave ()

    let load =
        if kind = 3 then
            $"({number -1.0 1.0})*sign(t - {number 0.0 0.3}) + ({number -1.0 1.0})*sign(sin({number 5.0 60.0}*t))"
        else
            $"({number -0.5 0.5})*cos({number 0.0 4.0}*t)"

    { Cases.blank with
        Name = $"{kinds.[kind]}, problem {index + 1}"
        L = Math.Round(0.5 + random.NextDouble(), 2)
        M = random.Next(3, 25)
        N = 32
        Stress = Stress.Formula load
        Plus = Field.Formula(data ())
        Minus = Field.Formula(data ())
        Smoothing = Smoothing.Sampled
        End = 0.3
        Steps = Steps.Auto },
    (if index / kinds.Length % 2 = 0 then Regularisation.fejer else Regularisation.none)

/// The first level's bar over its distance from a finer one, in each norm in which it has a bar.
let private ratios (case: Case, regularisation: Regularisation) =
    let within (error: float) = Truth.characteristics |> Truth.under regularisation |> Truth.within error
    let atEnd (truth: Truth) = (Truth.states [ case.End ] case truth).Head
    let _, errors = Run.measure Solver.builtIn [] (Probe.nodalErrors (within case.L)) case
    let inSup, inL1 = errors.ReferenceSup, errors.ReferenceL1
    let first, finer = atEnd (within case.L), atEnd (within (inL1 / 30.0))

    let gaps =
        [ for species in [ Species.Plus; Species.Minus ] ->
              Mesh.subtract (first.Of(species, 61)) (finer.Of(species, 61)) ]

    [ for bar, norm in [ inSup, Norm.max; inL1, Norm.l1 ] do
          if not (Double.IsPositiveInfinity bar) then bar / Norm.max (List.map norm gaps) ]

/// A problem has a bar at the nodes and one in L¹. Walls with no regularisation, an eighth of the problems, can lack the first.
/// This leaves room for those, and fails if many more bars are infinite.
let private leastBarsPerProblem = 1.5

let study (seed: uint64) (count: int) : Study =
    let random = Random(int (seed % uint64 Int32.MaxValue))

    [ for k, problems in List.init count (problem random) |> List.chunkBySize 8 |> List.indexed ->
          Work.computeLong $"Bars of the characteristics, part {k + 1}" 2e9 (fun _ -> List.collect ratios problems) ]
    |> Work.all
    |> Work.map (fun parts ->
        let all = List.sort (List.concat parts)
        let share = float (all |> List.filter (fun ratio -> ratio >= 1.0)).Length / float all.Length

        Evidence.all
            [ Evidence.atLeast "The share of the bars that hold" share StudyTolerance.leastCoverage
              |> Evidence.withId "coverage"
              Evidence.atLeast "The bars that could be told" (float all.Length) (leastBarsPerProblem * float count)
              |> Evidence.withId "told"
              Evidence.observed "The median of a bar over the distance" all.[all.Length / 2]
              |> Evidence.withId "median-bar"
              Evidence.observed "The least of a bar over the distance" all.Head |> Evidence.withId "least-bar" ])
    |> Study.define "Error bars of the characteristics"
    |> Study.describe
        $"{count} problems with kinks, walls, thin bands and switched loads, under Fejér's weights and none. The first level's bars, at a node and in L¹, are held against a solution that aims 30 times lower."
