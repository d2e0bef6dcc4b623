/// Theorem 3: the Fejér order M grows.
module internal Groma.Verification.OrderLimit

open System
open Groma.Solver

let successive () : Study =
    { MeshLimit.shortExperiment with N = 128; Steps = Steps.Count 256 }
    |> Sweep.over Parameter.M [ 4; 8; 16; 32; 64 ]
    |> Sweep.expecting 1.0 0.1
    |> Sweep.toStudy
    |> Study.testing "Theorem 3"

let secondExperiment (scale: Scale) : Study =
    let n, orders = scale.Pick(256, 1024), scale.Levels([ 2; 4; 8; 16 ], [ 32; 64 ])
    let cases = Levels.refine Parameter.M orders { MeshLimit.shortExperiment with N = n; Steps = Steps.Count n }

    let halved =
        { cases.Finest with
            Name = "The largest M on half the mesh"
            N = n / 2
            Steps = Steps.Count(n / 2) }

    let gap (coarse: State) (fine: State) = Norm.l2 (State.difference Species.Plus coarse fine)

    let stressGap (norm: float[] -> float) (coarse: State) (fine: State) =
        norm (Mesh.subtract fine.Stress coarse.Stress)

    Work.together {
        let! states = Work.sweep Solver.builtIn (Probe.atEnd id) cases
        and! coarser = Work.run Solver.builtIn (Probe.atEnd id) halved

        return
            Evidence.all
                [ Evidence.table
                      "Differences of successive solutions"
                      [ Quantity.difference "ρ⁺ in L²" gap states
                        // The differences of the stress only begin to fall at M = 16.
                        for name, norm in [ "stress in L²", Norm.l2; "stress in EXP", Norm.exponential ] do
                            Quantity.difference name (stressGap norm) states |> scale.Pick(Quantity.observed, id) ]
                  Evidence.atMost
                      "The mesh error of ρ⁺ in L², estimated by halving N, is below the smallest difference"
                      (gap coarser states.Finest)
                      (List.min [ for coarse, fine in List.pairwise states.Items -> gap coarse fine ])
                  |> Evidence.withId "mesh-error" ]
    }
    |> Study.define "the second experiment"
    |> Study.within "Theorem 3"
    |> Study.testing "Theorem 3"
    |> Study.describe
        $"Differences of successive M at t = 0.5, with N = {n}. The theorem states no rate, so only convergence is demanded."

/// The theorem itself: the paper's scheme with M = N, on the paper's data, against the model with no regularisation.
let againstRealModel () : Study =
    { MeshLimit.shortExperiment with N = 32; M = 32; Steps = Steps.Count 64 }
    |> Levels.refine Parameter.NAndM [ 32; 64; 128; 256; 512 ]
    |> Work.sweep Solver.builtIn (Probe.nodalErrors (Truth.within 1e-5 Truth.unregularised))
    |> Work.map (fun errors ->
        Evidence.table
            "Errors against the real model"
            [ errors |> Quantity.error "L²" _.L2
              errors |> Quantity.error "L¹" _.L1
              errors |> Quantity.error "sup over the nodes" _.Sup |> Quantity.observed ]
        |> Evidence.provided (
            Evidence.atMost
                "The reference's own error is below 1% of the finest error"
                errors.Finest.ReferenceSup
                (StudyTolerance.ofReference errors.Finest.Sup)
            |> Evidence.withId "reference-error"
        ))
    |> Study.define "the paper's data against the real model"
    |> Study.within "Theorem 3"
    |> Study.testing "Theorem 3"
    |> Study.describe
        "The second experiment at t = 0.5, with M = N, against the characteristics. The theorem states no rate, so only convergence is demanded. At the kink, numerical diffusion slows the maximum norm to order 1/2."

let private diagonalData =
    let along (profile: float -> float) = Field.Function(fun x1 x2 -> profile (2.0 * (x1 + x2)))

    { Cases.blank with
        Stress = Stress.Function(fun t -> 0.05 * cos (6.0 * t))
        Plus = along (fun s -> 0.12 * Double.SinPi s + 0.01 * Double.CosPi(2.0 * s))
        Minus = along (fun s -> -0.08 * Double.CosPi s - 0.04 * Double.SinPi s)
        End = 0.5 }

let private diagonalCase (n: int) =
    // The data have few modes, so any rule finer than the kernel is exact.
    { diagonalData with
        N = n
        Smoothing = Smoothing.FejerWith(2 * max n 128)
        Steps = Steps.Count(n / 2) }

let private times = UniformBounds.times diagonalData

let private limit, regularised = Truth.resolved 129 256 Truth.diagonalLimit, Truth.resolved 129 256 Truth.diagonal

let private errorsOf (truth: TrueState) (state: State) (species: Species) =
    Mesh.subtract (state.Of species) (truth.Of(species, state.N))

let private errorsOfBoth (truth: TrueState) (state: State) =
    Array.append (errorsOf truth state Species.Plus) (errorsOf truth state Species.Minus)

let private testFunctions =
    [ "(1 + t) sin 2π(x1 + x2)", (fun t x1 x2 -> (1.0 + t) * Double.SinPi(2.0 * (x1 + x2)))
      "exp(cos 2πx1 + sin 2πx2)", (fun _ x1 x2 -> exp (Double.CosPi(2.0 * x1) + Double.SinPi(2.0 * x2))) ]

/// The errors of a run against the limit at one time.
type private FromLimit =
    {
        Value: float
        Stress: float
        StressInExp: float
        /// The error of ρ⁺ or d⁺ times a test function, by the name of both.
        Paired: Map<string, float>
        Norms: UniformBounds.Norms
    }

let private pairings =
    [ for name, test in testFunctions do
          $"ρ⁺ against {name}", test, (fun truth state -> errorsOf truth state Species.Plus)

          $"d⁺ against {name}",
          test,
          (fun (truth: TrueState) (state: State) ->
              Mesh.subtract (state.Density Species.Plus) (truth.Density(Species.Plus, state.N))) ]

let private fromLimit (truth: TrueState) (state: State) =
    let stressError = Mesh.subtract state.Stress (truth.Stress state.N)

    { Value = Norm.l2 (errorsOfBoth truth state)
      Stress = Norm.l2 stressError
      StressInExp = Norm.exponential stressError
      Paired =
        Map
            [ for name, test, error in pairings ->
                  name, Mesh.pairing (Mesh.sample state.N (test state.Time)) (error truth state) ]
      Norms = UniformBounds.measure state }

/// The errors against the solution for the same M, which the mesh alone causes.
let private fromRegularised (truth: TrueState) (state: State) =
    {| Value = Norm.l2 (errorsOfBoth truth state)
       Stress = Norm.l2 (Mesh.subtract state.Stress (truth.Stress state.N)) |}

let diagonal (scale: Scale) : Study =
    let n = scale.Pick(320, 1024)
    let case = diagonalCase n
    let probe = Probe.zip (Probe.against limit times fromLimit) (Probe.against regularised times fromRegularised)
    let inL1 (pick: 'T -> float) (samples: 'T list) = UniformBounds.integrate case (List.map pick samples)
    let inL2 (pick: 'T -> float) = inL1 (fun sample -> pick sample ** 2.0) >> sqrt

    Work.together {
        let! measured =
            Work.sweep
                Solver.builtIn
                probe
                (Levels.refine Parameter.M (scale.Levels([ 4; 8; 16; 32 ], [ 64; 128 ])) case)

        and! ownError = Work.compute "The limit's own error" (fun () -> Truth.ownError case limit)
        let errors, ofMesh = Levels.map fst measured, Levels.map snd measured
        let value, stress = inL2 (fun (one: FromLimit) -> one.Value), inL2 (fun (one: FromLimit) -> one.Stress)
        let smallest (norm: FromLimit list -> float) = List.min (List.map norm errors.Items)

        let meshError (id: string) (what: string) (largest: float list) (total: float) =
            Evidence.atMost
                $"The largest mesh error of {what}, against the spectral solution for the same M, is below a quarter of the smallest error"
                (Norm.max largest)
                (total / 4.0)
            |> Evidence.withId $"mesh-error/{id}"

        return
            Evidence.all
                [ [ Quantity.error "ρ in L²(L²)" value errors
                    Quantity.error "stress in L²(L²)" stress errors
                    errors |> Quantity.error "stress in L¹(EXP)" (inL1 _.StressInExp) ]
                  |> List.map (Quantity.demanding KnownSolutions.firstOrder)
                  |> Evidence.table "Errors against the limit"
                  [ for name, _, _ in pairings ->
                        errors |> Quantity.error name (inL1 (fun one -> one.Paired.[name]) >> abs) ]
                  |> Evidence.table "Weak convergence: errors integrated against test functions"
                  meshError "values" "ρ" (ofMesh.Items |> List.map (inL2 _.Value)) (smallest value)
                  meshError "stress" "the stress" (ofMesh.Items |> List.map (inL2 _.Stress)) (smallest stress)
                  Evidence.atMost
                      "The limit's own error, estimated by a coarser solve, is below 1% of the smallest error"
                      ownError
                      (StudyTolerance.ofReference (smallest value))
                  |> Evidence.withId "reference-error"
                  UniformBounds.evidence false case (Levels.map (List.map _.Norms) errors) ]
    }
    |> Study.define "against the true limit"
    |> Study.within "Theorem 3"
    |> Study.testing "Theorem 3"
    |> Study.describe (
        $"Data that depend on x1 + x2 alone give a one-dimensional system that is solved spectrally with M = ∞. Here N = {n}. "
        + "The Fejér weights are 1 − O(1/M), so order 1 in 1/M is expected."
    )

let errorMap (scale: Scale) : Study =
    let meshes = scale.Levels([ 16; 32; 64; 128 ], [ 256; 512 ])
    let orders = [ 4; 8 ] @ meshes

    let probe =
        Probe.against limit times (fun truth state -> Norm.max (errorsOfBoth truth state))
        |> Probe.map Norm.max

    let row (n: int) =
        [ for m in List.filter (fun m -> m <= n) orders ->
              Work.run Solver.builtIn probe { diagonalCase n with Name = $"N = {n}, M = {m}"; M = m }
              |> Work.map (fun error -> m, error) ]
        |> Work.all
        |> Work.map (fun errors -> {| Diagonal = (Map errors).[n]; ByOrder = Map errors |})

    let logarithms (levels: int list) = [| for level in levels -> Math.Log2(float level) |]

    Levels.ofList "M = N" [ for n in meshes -> float n, n ]
    |> Work.each row
    |> Work.map (fun rows ->
        let map: Grid =
            { Name = "error map"
              X = logarithms orders
              Y = logarithms meshes
              Values =
                [| for row in rows.Items -> [| for m in orders -> log10 (defaultArg (row.ByOrder.TryFind m) nan) |] |] }

        Evidence.all
            [ Evidence.table
                  "Errors against the limit along M = N"
                  [ rows |> Quantity.error "max norm" _.Diagonal |> Quantity.demanding KnownSolutions.firstOrder ]
              Evidence.panels "log₁₀ of the error (M > N is outside the scheme)" "log₂ M" "log₂ N" [ map ] ])
    |> Study.define "the (N, M) error map"
    |> Study.within "Theorems 2 and 3 together"
    |> Study.testing "Theorem 2, Theorem 3"
    |> Study.describe
        "The largest nodal error against the same limit, for each N and M. It should behave like 1/N + 1/M, so order 1 is expected along M = N."
