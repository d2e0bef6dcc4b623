/// The paper's two experiments with stable steps, beside finer meshes, the third-order scheme and the spectral solution.
/// The figures that the findings expect come from an independent NumPy implementation of the scheme.
module internal Groma.Verification.PaperExperiments

open Groma.Solver

let private plotted = [ 0.0; 1.98; 3.38 ]

/// Fine enough to draw, and to find the extremes of a spectral density.
let private spectralMesh = 250

/// The plotted times among others for the curves. The species pass each other whenever ∫a = 3t²/2 grows by 1/2,
/// so the others are equally spaced in ∫a, twelve to a passage, and meet the moments of widest separation.
let private times = List.sort (plotted @ [ for k in 1 .. int (36.0 * 3.38 * 3.38) -> sqrt (float k / 36.0) ])

/// The densities of one solution at one time.
type private Sample =
    {
        At: float
        /// max |d⁺ − L|.
        Contrast: float
        /// max |d⁺ − d⁻|.
        Separation: float
        /// Only at the plotted times.
        Pictures: Map<Species, Grid>
    }

let private sample (l: float) (time: float) (density: Species -> float[]) =
    let plus, minus = density Species.Plus, density Species.Minus

    { At = time
      Contrast = Norm.max (Array.map (fun d -> d - l) plus)
      Separation = Floats.distance plus minus
      Pictures =
        if List.contains time plotted then
            Map [ Species.Plus, Heatmap.ofDensity "" plus; Species.Minus, Heatmap.ofDensity "" minus ]
        else
            Map.empty }

let private spectral (points: int) (steps: int) (case: Case) =
    Work.computeLong $"Spectral, {points} points" (float steps * pown (float points) 3 / 10.0) (fun _ ->
        [ for truth in Truth.states times case (Truth.resolved points steps Truth.spectral) ->
              sample case.L truth.Time (fun species -> truth.Density(species, spectralMesh)) ])

/// The highest point of each whole passage.
let private peaks (samples: Sample list) =
    let passages = samples |> List.groupBy (fun one -> int (3.0 * one.At * one.At))
    [ for _, passage in List.take (passages.Length - 1) passages -> passage |> List.maxBy _.Separation ]

let private finalContrast (samples: Sample list) = (List.last samples).Contrast

/// All solutions are curves, but a row has no room for the heatmaps of all.
let private pictures
    (drawn: Species list)
    (mapped: (string * Sample list) list)
    (solutions: (string * Sample list) list)
    =
    [ for species in drawn do
          for time in plotted do
              [ for name, samples in mapped ->
                    { (samples |> List.find (fun one -> one.At = time)).Pictures.[species] with Name = name } ]
              |> Evidence.heatmaps
                  $"""The density d{if species = Species.Plus then "⁺" else "⁻"} at t = {Text.exact time}"""
      [ for name, samples in solutions -> name, [ for one in samples -> one.At, one.Contrast ] ]
      |> Evidence.chart "Distance from a uniform density" "t" "max |d⁺ − L|"
      [ for name, samples in solutions -> name, [ for one in peaks samples -> one.At, one.Separation ] ]
      |> Evidence.chart "Distance between the species, at its widest in each passage" "t" "max |d⁺ − d⁻|" ]

/// The findings are given each solution by its name.
let private experiment (case: Case) (drawn: Species list) (findings: Map<string, Sample list> -> Evidence list) =
    let cases = Levels.refine Parameter.N [ 50; 100; 200 ] case
    let probe = Probe.atTimes times (fun state -> sample state.L state.Time state.Density)

    // 72N steps keep C ≤ 1/2.
    let thirdOrder (level: Case) =
        let name = $"third order, N = {level.N}"

        Work.run Solver.thirdOrder probe { level with Name = name; Steps = Steps.Count(72 * level.N) }
        |> Work.map (fun samples -> name, samples)

    Work.together {
        let! meshes = Work.sweep Solver.builtIn probe cases
        and! sharper = Work.all (List.map thirdOrder (List.take 2 cases.Items))
        and! fine = spectral 125 8000 cases.Finest
        and! coarser = spectral 101 5000 cases.Finest
        let ofPaper = [ for n, samples in meshes.Points -> $"N = {int n}", samples ]
        let solutions = ofPaper @ sharper @ [ "spectral", fine ]
        let gains = meshes.Items @ [ fine ] |> List.map finalContrast |> List.pairwise |> List.map (fun (a, b) -> b - a)
        let miss (samples: Sample list) = abs (finalContrast samples - finalContrast fine)

        return
            Evidence.all
                [ yield! pictures drawn (ofPaper @ [ sharper.Head; "spectral", fine ]) solutions
                  yield! findings (Map solutions)
                  Evidence.atMost
                      "A coarser spectral solve changes the final max |d⁺ − L| by less than 1%"
                      (abs (finalContrast fine - finalContrast coarser))
                      (finalContrast fine / 100.0)
                  |> Evidence.withId "reference-error"
                  Evidence.atLeast "Each refinement keeps more contrast; the smallest gain" (List.reduce min gains) 0.0
                  |> Evidence.withId "smallest-gain"
                  Evidence.atMost
                      "The third-order scheme at N = 50 misses the final max |d⁺ − L| by less than the paper's at N = 200"
                      (miss (snd sharper.Head))
                      (miss meshes.Finest)
                  |> Evidence.withId "third-order-miss" ]
    }
    |> Study.define case.Name
    |> Study.describe
        "M = 50, with 2,028 steps at N = 50 in place of the paper's 200. What finer meshes, the third-order scheme and the spectral solution keep, numerical diffusion flattened."

let first () : Study =
    experiment Cases.firstExperiment [ Species.Plus ] (fun solutions ->
        let asPrinted = solutions.["N = 50"]

        [ Evidence.near "max |d⁺ − L| at t = 0, N = 50" asPrinted.Head.Contrast 0.438 5e-4
          |> Evidence.withId "initial-contrast"
          for name, expected, within in
              [ "N = 50", 0.0177, 5e-5
                "N = 100", 0.0782, 5e-5
                "N = 200", 0.166, 5e-4
                "third order, N = 50", 0.3590, 5e-5
                "third order, N = 100", 0.3663, 5e-5
                "spectral", 0.37, 1e-2 ] do
              Evidence.near $"max |d⁺ − L| at t = 3.38, {name}" (finalContrast solutions.[name]) expected within
              |> Evidence.withId $"final-contrast/{Text.slug name}"
          Evidence.near
              "The two densities come to differ: the largest max |d⁺ − d⁻|, N = 50"
              (Norm.max (asPrinted |> List.map _.Separation))
              0.8
              5e-2
          |> Evidence.withId "separation" ])

let second () : Study = experiment Cases.secondExperiment [ Species.Plus; Species.Minus ] (fun _ -> [])

/// The real model along its characteristics, with the figures of an independent NumPy implementation of those.
let asTheyAre () : Study =
    let solved (label: string) (target: float) (case: Case) (figures: TrueState list -> Evidence list) =
        Work.compute $"The {label} experiment as it is" (fun () ->
            let truth = Truth.within target Truth.unregularised
            let states = Truth.states plotted case truth

            Evidence.all
                [ for name, species in [ "d⁺", Species.Plus; "d⁻", Species.Minus ] do
                      [ for state in states ->
                            Heatmap.ofDensity $"t = {Text.exact state.Time}" (state.Density(species, 128)) ]
                      |> Evidence.heatmaps $"The {label} experiment: the density {name}"
                  Evidence.atMost
                      $"The error of ρ in the {label} experiment, at the worst of 24 times"
                      (Truth.ownError case truth)
                      target
                  |> Evidence.withId "reference-error"
                  yield! figures states ]
            |> Evidence.withId label)

    let ofSecond (states: TrueState list) =
        let at (species: Species) = (List.last states).Of(species, 10).[53]

        [ Evidence.near "ρ⁺(0.3, 0.5) at t = 3.38" (at Species.Plus) -17.070940 1e-5 |> Evidence.withId "plus"
          Evidence.near "ρ⁻(0.3, 0.5) at t = 3.38" (at Species.Minus) 17.207438 1e-5
          |> Evidence.withId "minus" ]

    // The first is only drawn.
    Work.all
        [ solved "first" 1e-4 Cases.firstExperiment (fun _ -> [])
          solved "second" 1e-5 Cases.secondExperiment ofSecond ]
    |> Work.map Evidence.all
    |> Study.define "The paper's experiments as they really are"
    |> Study.describe
        "The model with no regularisation, no smoothing and no numerical diffusion. The densities keep their jumps."

/// These runs are meant to fail, so they are computations, and are reported as findings.
let printedTable () : Study =
    let attempt (endTime: float, courant: float, negativeNear: float) =
        let case =
            { Cases.firstExperiment with
                Name = $"200 steps to t = {Text.exact endTime}"
                End = endTime
                Steps = Steps.Count 200 }

        Work.compute case.Name (fun () ->
            let result = Run.check Catalogue.all case
            let orNaN (step: int option) = step |> Option.map float |> Option.defaultValue nan
            let negativeAt = orNaN (result.Checks |> List.find (fun check -> check.Id = "monotonicity")).FirstViolation

            Evidence.all
                [ Evidence.near
                      $"{case.Name}: the Courant number that a(T) alone gives"
                      (Model.largestStress case * endTime / 200.0 * float case.N)
                      courant
                      0.05
                  |> Evidence.withId "courant"
                  Evidence.atMost
                      $"{case.Name}: the step at which C reaches 1, before any density is negative"
                      (orNaN result.LeftHypothesesAt)
                      negativeAt
                  |> Evidence.withId "left-hypotheses"
                  Evidence.near $"{case.Name}: the step at which a density turns negative" negativeAt negativeNear 2.0
                  |> Evidence.withId "negative-density"
                  Evidence.atMost $"{case.Name}: the last step that can be solved" (float result.Steps) 199.0
                  |> Evidence.withId "last-step" ]
            |> Evidence.withId $"end-{Text.exact endTime}")

    Work.all (List.map attempt [ 3.38, 8.6, 44.0; 4.0, 12.0, 32.0 ])
    |> Work.map Evidence.all
    |> Study.define "The paper's Table 1 as printed is unstable"
    |> Study.describe
        "N = M = 50 with 200 steps is far outside the step-size conditions. The harness must see the run leave its hypotheses and blow up."
