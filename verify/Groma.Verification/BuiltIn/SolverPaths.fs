/// Every path through the solver that a run can take, so that `groma verify` vouches for a build on any machine.
module internal Groma.Verification.SolverPaths

open System
open Groma.Solver

/// Random densities, so that every mode of the mesh takes part, under a stress that changes sign.
let rough (name: string) (n: int) (m: int) : Case =
    let random, l = Random(1000 * n + m), 1.7

    let field () =
        Field.Nodes
            [| for _ in 1..n do
                   let weights = Array.init n (fun _ -> pown (random.NextDouble()) 4)
                   let start, total = random.NextDouble() - 0.5, Array.sum weights

                   yield!
                       weights
                       |> Array.scan (fun rho weight -> rho + l * (weight / total - 1.0 / float n)) start
                       |> Array.tail |]

    { Cases.blank with
        Name = $"{name} (N = {n}, M = {m})"
        L = l
        M = m
        N = n
        Stress = Stress.Formula $"0.02*cos({n}*t) - 0.01"
        Plus = field ()
        Minus = field ()
        End = 4.0 / float n
        Steps = Steps.Count 10 }

/// Sizes that select each transform and each kind of FFT.
let transforms () : Case list =
    [ rough "Rows shorter than a vector" 3 3
      rough "Matrix products, one tile of modes" 70 8
      rough "Matrix products, several tiles" 101 30
      rough "Matrix products, by parity" 96 10
      rough "FFT, radices 4 and 2" 128 128
      rough "FFT, radices 3 and 5" 135 135
      rough "FFT, larger odd radices" 77 77
      rough "FFT, with modes above M" 160 60
      rough "Chirp FFT, a prime" 157 157
      rough "Chirp FFT, an even length" 158 158 ]

let forced (case: Case) : Case =
    let source (phase: float) =
        Func<float, float, float, float>(fun t x1 x2 -> 0.1 * sin (9.0 * t + 2.0 * Math.PI * (x1 - 2.0 * x2) + phase))

    { case with
        Name = $"{case.Name}, forced"
        Forcing = Some(Forcing(source 0.0, source 1.0)) }

let automatic (case: Case) : Case =
    { case with
        Name = $"{case.Name}, automatic steps"
        Steps = Steps.Auto
        Output = Output.Times [ 0.37 * case.End; 0.38 * case.End ] }

let suddenLoad: Case =
    { automatic (rough "" 12 7) with
        Name = "Automatic steps that are halved under a sudden load"
        Stress = Stress.Formula "20*max(0, sign(t - 0.1))" }

let private stepSizes () =
    let small = rough "" 12 7
    let wall (share: string) = Field.Formula $"{share}*(0.5 - frac(x1 + x2))"

    let theorem (name: string) =
        { small with
            Name = $"The theorem's steps, set by {name}"
            M = 2
            End = 0.01
            Steps = Steps.Theorem }

    [ suddenLoad
      { Cases.blank with
          Name = "A stiff fixed point"
          M = 32
          Plus = wall "1"
          Minus = wall "0.999"
          Smoothing = Smoothing.FejerWith 64
          End = 1.2
          Steps = Steps.Count 3 }
      theorem "the kernel"
      { theorem "a" with Stress = Stress.Formula "30*sin(200*t)" }
      { (theorem "L") with L = 200.0; End = 1e-4 } ]

/// Each is run plainly and by another solver, which must give the same bits.
let twins () : (string * Solver * Case) list =
    let threaded, restarted = Solver.onThreads 3 Solver.builtIn, Solver.restartingEvery 4 Solver.builtIn

    [ "on 3 threads", threaded, rough "Matrix products" 150 20
      "on 3 threads", threaded, rough "FFT" 150 150
      "on 3 threads", threaded, forced (rough "Chirp FFT" 163 163)
      "from checkpoints", restarted, automatic (rough "Matrix products" 66 8)
      "from checkpoints", restarted, automatic (rough "FFT" 80 80)
      "from checkpoints", restarted, { automatic (rough "Matrix products" 12 7) with Stress = Stress.Formula "60*t" }
      "from checkpoints", restarted, forced (rough "Matrix products" 20 20) ]

/// The solver as a library: its reconstruction and its certificates, against the judge's own.
let private asLibrary () =
    let case = { rough "" 9 5 with Steps = Steps.Auto }
    let n, solution = case.N, Solution.Compute(Model.problem case, case.N, TimeStepping.Auto case.End)
    let random = Random 2
    let hat (distance: float) = max 0.0 (1.0 - float n * abs (distance - Math.Round distance))

    let gapWithin (before: Frame, after: Frame) (species: Species) =
        let share, x1, x2 = random.NextDouble(), 3.0 * random.NextDouble() - 1.0, 3.0 * random.NextDouble() - 1.0
        let nodal = Array.map2 (fun a b -> a + share * (b - a)) (before.Of species) (after.Of species)
        let expected = Array.map2 (*) nodal (Floats.onMesh n (fun y1 y2 -> hat (x1 - y1) * hat (x2 - y2))) |> Array.sum
        abs (solution.ValueAt(species, before.Time + share * (after.Time - before.Time), x1, x2) - expected)

    let gaps =
        [ for step in Seq.pairwise solution.Frames do
              for species in [ Species.Plus; Species.Minus ] -> gapWithin step species ]

    let judged = Run.check Catalogue.all case

    [ Evidence.atMost
          "The reconstruction between steps and nodes is a sum of hat functions, to round-off"
          (Floats.largest gaps)
          (64.0 * float n * Floats.epsilon)
      |> Evidence.withId "reconstruction"
      Evidence.near
          "The largest Courant number that the solver certifies is the judge's"
          (Floats.largest (solution.Steps |> Seq.map _.Courant))
          judged.MaxCourant
          (judged.FixedPointTolerance * float n)
      |> Evidence.withId "certified-courant" ]

/// The paper's Gaussian is a product, so a very fine rule in one dimension gives its Fejér mean. The limit is the
/// figure that docs/model.md promises.
let private defaultSmoothing () =
    let n, fine, bell = 50, 100_000, fun (x: float) -> exp (-10.0 * (x - 0.5) * (x - 0.5))

    let coefficients =
        Array.init n (fun p ->
            Seq.init fine (fun k -> float k / float fine)
            |> Seq.averageBy (fun x -> bell x * Double.CosPi(2.0 * float p * x)))

    let line =
        Array.init n (fun i ->
            [ 1 - n .. n - 1 ]
            |> List.sumBy (fun p ->
                Model.weight n p * coefficients.[abs p] * Double.CosPi(2.0 * float (p * i) / float n)))

    let smoothed = InitialField.Smoothed(fun x1 x2 -> bell x1 * bell x2 / 6.0).OnMesh(n, n)

    [ Evidence.atMost
          "The error of the default quadrature on the paper's Gaussian"
          (Floats.distance smoothed (Floats.onNodes n (fun i j -> line.[i] * line.[j] / 6.0)))
          2e-6
      |> Evidence.withId "default-quadrature" ]

/// The claim that a twin gives the bits of the plain solver, and the twin's run.
let sameBits (ordinary: Solver) (how: string, solver: Solver, case: Case) : Work<Evidence * RunResult> =
    Work.together {
        let! plain = Work.run (Solver.onThreads 1 ordinary) (Probe.atEnd id) case

        and! twin, run =
            Work.run solver (Probe.zip (Probe.atEnd id) Probe.result) { case with Name = $"{case.Name}, {how}" }

        let distance = max (Floats.distance plain.Plus twin.Plus) (Floats.distance plain.Minus twin.Minus)

        return
            Evidence.atMost $"{case.Name}: no bit changes {how}" distance 0.0
            |> Evidence.withId $"same-bits/{Text.slug case.Name}/{Text.slug how}",
            run
    }

let study () : Study =
    [ for twin in twins () do
          sameBits Solver.builtIn twin |> Work.map (fun (claim, _) -> [ claim ])
      for case in transforms () @ stepSizes () do
          Work.run Solver.builtIn Probe.result case |> Work.map (fun _ -> [])
      Work.compute "The solver as a library" asLibrary
      Work.compute "The default smoothing" defaultSmoothing ]
    |> Work.all
    |> Work.map (List.concat >> Evidence.all)
    |> Study.define "Every path through the solver"
    |> Study.describe
        "Short checked runs at sizes that select each transform, with each way of choosing steps, on several threads, and from checkpoints."
