/// Problems so simple that any consistent scheme gets them nearly right on a single mesh. So they can go to extremes of
/// N, M, L, a and the number of steps, at which refining would cost too much.
module internal Groma.Verification.Responses

open System
open Groma.Solver

/// Runs, and from their last states the share of its allowance that the solver misses the answer by.
[<NoEquality; NoComparison>]
type private Trial = { Cases: Case list; Share: (State * float) list -> float }

/// Uniform densities feel no internal stress, so ρ± = ∓L∫a. Wherever in or beside a step a scheme reads a linear a(t),
/// it is off by less than two of the longest steps times the change in a.
let private uniform (n: int) (l: float) (first: float, last: float) (steps: int) : Trial =
    let time = 0.02 * float steps / float n / max l (max (abs first) (abs last))
    let exact, longest = l * time * (first + last) / 2.0, 1.5 * time / float steps

    { Cases =
        [ { Cases.blank with
              Name =
                  $"N = {n}, L = {Text.exact l}, a from {Text.exact first} to {Text.exact last}, {Text.whole steps} steps"
              N = n
              M = 1
              L = l
              Stress = Stress.Formula $"{Text.exact first} + ({Text.exact (last - first)})*t/{Text.exact time}"
              Smoothing = Smoothing.Sampled
              End = time
              Steps = Steps.Count steps } ]
      Share =
        List.head
        >> fun (state, roundOff) ->
            Norm.max (Array.append (Array.map ((+) exact) state.Plus) (Array.map ((+) -exact) state.Minus))
            / (2.0 * l * longest * abs (last - first) + 1e-4 * abs exact + 2.0 * roundOff) }

/// The share of the answer to one short step that is left to terms of higher order in dt and the amplitude. It is a choice, which
/// the right schemes of StandIns.fs meet.
let private higherOrderShare = 0.01

/// In one short step, a small wave decays by dt·L·s. What the scheme does with the wave in both species, and so with
/// no stress, is taken off. An M at which the weights leave less than a quarter of the largest s is left out.
/// A first-order scheme may take the stress from two cells away, which is 4πp/N of a wave p. But it does so at every M,
/// so its errors at two M differ only by folding and by terms in dt and the amplitude, which stay below 1% here.
let private wave (solver: Solver) (n: int, p1: int, p2: int) : Trial =
    let p, symbolAt = max p1 (abs p2), (fun (m: int) -> (Model.kernelFor solver n m).Symbol(p1, Floats.wrap n p2))
    let all = [ 2 * p; n / 2; n / 2 + 1; n ]
    let largest = Norm.max (List.map symbolAt all)
    let orders = all |> List.filter (fun m -> abs (symbolAt m) >= largest / 4.0)
    let l, dt, amplitude = 2.0, 0.005 / max 1.0 (4.0 * largest), 0.004 / float p
    let shape = Mesh.sample n (fun x1 x2 -> Double.SinPi(2.0 * (float p1 * x1 + float p2 * x2)))

    let case =
        { Cases.blank with
            Name = $"N = {n} and the mode ({p1}, {p2}), with M = {Text.list (List.map string orders)}"
            N = n
            L = l
            Plus = Field.Nodes(Array.map ((*) amplitude) shape)
            Smoothing = Smoothing.Sampled
            End = dt
            Steps = Steps.Count 1 }

    let share (ends: (State * float) list) (species: Species, sign: float) =
        let free, roundOff = ends.Head
        let exact (m: int) = dt * l * symbolAt m * amplitude
        let unmoved = if species = Species.Plus then Mesh.pairing shape free.Plus else 0.0
        let moved (state: State) = 2.0 * sign * (Mesh.pairing shape (state.Of species) - unmoved)

        let errors, noise =
            [ for state, _ in ends.Tail -> moved state / exact state.M - 1.0 ], 4.0 * roundOff / abs (exact orders.Head)

        Norm.max
            [ for error in errors do
                  error / (4.0 * Math.PI * float p / float n + noise)
                  (error - errors.Head) / (higherOrderShare + 2.0 * noise) ]

    { Cases =
        if largest > 0.0 then
            { case with M = 1; Minus = case.Plus } :: [ for m in orders -> { case with M = m } ]
        else
            []
      Share = fun ends -> Norm.max (List.map (share ends) [ Species.Plus, -1.0; Species.Minus, 1.0 ]) }

let private ofUniform =
    [ for n, l in [ 1, 1.0; 2, 250.0; 5, 0.004; 8, 1.0 ] do
          for size in [ 1e-3; -3.0; 2000.0 ] do
              uniform n l (size, size) 7
              uniform n l (-size / 4.0, size) 200
      uniform 3 1.0 (0.2, 1.0) 5000 ]

let private ofWaves (solver: Solver) =
    [ for n in [ 32; 33; 47; 50; 64; 65 ] -> n, 1, 1 ] @ [ 130, 5, -3; 131, 3, 6; 257, 12, 11 ]
    |> List.map (wave solver)
    |> List.filter (_.Cases.IsEmpty >> not)

/// A smooth band of density up to 25L, with none on half of each row, takes one short step with no internal stress. The
/// mean of ρ moves by aL dt, and ρ rests where there is nothing to move. What the scheme does at a = 0 is taken off.
let private band (a: float) : Trial =
    let n, dt = 256, 4e-4
    let cells = Array.init n (fun i -> pown (Double.SinPi((float i + 0.5) / float n)) 400)
    let row = Array.scan (+) 0.0 cells |> Array.mapi (fun i sum -> sum / Array.sum cells - float i / float n)
    let field = Field.Nodes(Floats.onNodes n (fun i _ -> row.[i]))

    let case (applied: float) =
        { Cases.blank with
            Name = $"a = {Text.exact applied}"
            N = n
            M = 1
            Stress = Stress.Formula(Text.exact applied)
            Plus = field
            Minus = field
            End = dt
            Steps = Steps.Count 1 }

    let share (ends: (State * float) list) (species: Species, sign: float) =
        let moved = Mesh.subtract ((fst ends.[0]).Of species) ((fst ends.[1]).Of species)

        Norm.max (Array.append [| Array.average moved - sign * a * dt |] moved.[.. n / 4])
        / (higherOrderShare * abs a * dt + 4.0 * snd ends.[0])

    { Cases = [ case a; case 0.0 ]
      Share = fun ends -> Norm.max (List.map (share ends) [ Species.Plus, -1.0; Species.Minus, 1.0 ]) }

/// The claim on the worst of some trials. The first run that breaks off ends them.
let private worstOf (findingId: string) (solver: Solver) (claim: string, mistake: string) (trials: Trial list) =
    Work.computeLong claim 5e7 (fun _ ->
        Run.together solver (List.collect _.Cases trials) (fun solver ->
            let rec judge (worst: float, name: string) (left: Trial list) =
                match left with
                | [] ->
                    Evidence.atMost $"{claim}, as a share of what is allowed" worst 1.0
                    |> Evidence.withId findingId
                    |> Evidence.otherwise
                        $"{claim} is {Text.digits 2 worst} times what any scheme may have, at {name}."
                        mistake
                | trial :: rest ->
                    let ends = trial.Cases |> List.map (Run.measure solver [] (Probe.atEnd id))

                    match ends |> List.map fst |> List.tryFind (fun run -> not run.IsComplete) with
                    | Some broken -> Evidence.run broken
                    | None ->
                        let share = trial.Share [ for run, state in ends -> state, run.Uncertainty ]

                        judge
                            (if share <= worst || Double.IsNaN worst then
                                 worst, name
                             else
                                 share, trial.Cases.Head.Name)
                            rest

            judge (0.0, "") trials))

let name = "Extremes of N, M, L and a"

/// For a model with no extra stress. Viscosity changes the wave's answer, and any term the band's.
let study (solver: Solver) : Study =
    [ ofUniform
      |> worstOf
          "uniform"
          (Solver.withUnequalSteps solver)
          ("The error of uniform densities under a linear a(t)",
           "Such densities give ρ± = ∓L∫a. Check that a and L are used as given, and that each step has its own length.")
      if not solver.Terms.ChangesStep then
          ofWaves solver
          |> worstOf
              "small-wave"
              solver
              ("The error in the decay of a small wave",
               "Check the symbol for that N: its weights, its folding modulo N, and that index 0 is the mean, also for odd N.")
      if solver.Terms.IsPlain then
          [ band 1.0; band -1.0 ]
          |> worstOf
              "dense-band"
              solver
              ("The error in the motion of a dense band", "Check that densities are neither capped nor kept from zero.") ]
    |> Work.all
    |> Work.map Evidence.all
    |> Study.define name
    |> Study.within solver.Name
    |> Study.describe
        "Uniform densities in up to 5,000 unequal steps, with |a| up to 2,000. Where the model leaves them a simple answer, also one short step of a small wave, with N up to 257 and M up to N, and of a dense band."
