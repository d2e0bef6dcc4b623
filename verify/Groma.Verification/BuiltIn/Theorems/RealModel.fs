/// Every regularisation against the Groma-Balogh system itself. The figures come from an independent NumPy implementation.
module internal Groma.Verification.RealModel

open Groma.Solver

let define (name: string) (description: string) (work: Work<Evidence>) : Study =
    Study.define name work |> Study.within "The real model" |> Study.describe description

/// Two waves, which ask for smoothing. They have so few modes that any rule is exact.
let private waves = { ThirdOrderRates.waves with Smoothing = Smoothing.FejerWith 512 }

let private under (regularisation: Regularisation) = Solver.regularisedBy regularisation Solver.thirdOrder

let private namedBy (solver: Solver) (note: string) (case: Case) =
    { case with Name = $"{solver.Name}{note}, {case.Name}" }

let private both = [ Species.Plus; Species.Minus ]

let meshOrders (scale: Scale) : Study =
    let probe, meshes = Probe.nodalErrors Truth.unregularised, scale.Levels([ 16; 32; 64; 128 ], [ 256 ])

    let row (solver: Solver, note: string) (orderOf: int -> int) (case: Case) (order: float) (given: float list) =
        let label = (if solver.Scheme.IsOfPaper then "the paper's, " else "") + solver.Regularisation.Name + note

        Levels.refineTogether [ Parameter.N, meshes; Parameter.M, List.map orderOf meshes ] case
        |> Levels.map (namedBy solver note)
        |> Work.sweep solver probe
        |> Work.map (fun errors ->
            Quantity.error label (fun (one: Errors) -> one.Sup) errors |> Quantity.expecting order 0.1,
            [ for (n, found), figure in Seq.zip errors.Points given ->
                  Evidence.near $"{label}: the error at N = {n}" found.Sup figure (StudyTolerance.fourDigits figure)
                  |> Evidence.withId $"{Text.slug label}/error-{n}" ],
            errors.Finest.Sup)

    let half (n: int) = n / 2

    Work.together {
        let! rows =
            Work.all
                [ row (under Regularisation.none, "") id waves 3.0 [ 7.023e-4; 8.982e-5; 1.124e-5; 1.403e-6 ]
                  row (under Regularisation.sharp, "") half waves 3.0 []
                  row (under Regularisation.valleePoussin, "") half waves 3.0 []
                  row (under Regularisation.jackson, "") id waves 2.0 [ 4.292e-3; 1.118e-3; 2.845e-4; 7.178e-5 ]
                  row (Solver.thirdOrder, "") id waves 1.0 [ 9.700e-3; 4.793e-3; 2.403e-3; 1.204e-3 ]
                  [ 1.198e-3; 7.803e-4; 4.198e-4; 2.144e-4 ]
                  |> row (Solver.thirdOrder, ", sampled") id ThirdOrderRates.waves 1.0
                  [ 3.242e-2; 1.692e-2; 8.622e-3; 4.356e-3 ]
                  |> row (Solver.regularisedBy Regularisation.none Solver.builtIn, "") id waves 1.0 ]

        and! ownError = Work.compute "The truth's own error" (fun () -> Truth.ownError waves Truth.unregularised)
        let quantities, figures, finest = List.unzip3 rows

        return
            Evidence.all (
                Evidence.table "The third-order scheme's largest nodal error" (List.take 6 quantities)
                :: Evidence.table "That of the paper's scheme" (List.skip 6 quantities)
                :: List.concat figures
            )
            |> Evidence.provided (
                Evidence.atMost
                    "The truth's own error is below 1% of the smallest error"
                    ownError
                    (StudyTolerance.ofReference (List.min finest))
                |> Evidence.withId "reference-error"
            )
    }
    |> define
        "orders of the schemes"
        "Two waves in 2N steps against the unregularised system, with M = N, or N/2 where the weights would fold. The third-order scheme keeps its order only with no regularisation, or with weights that are 1 near p = 0."

/// With no mesh, so that M alone causes the error.
let weightOrders () : Study =
    let atEnd (regularisation: Regularisation) (m: int) =
        Work.compute $"{regularisation}, M = {m}" (fun () ->
            let truth = Truth.under regularisation Truth.spectral |> Truth.resolved (max 63 (2 * m - 1)) 184
            let last = (Truth.states [ waves.End ] { waves with M = m; N = 64 } truth).Head
            Array.concat [ for species in both -> last.Of(species, 32) ])

    let over (orders: int list) (regularisation: Regularisation) =
        Levels.ofList "M" [ for m in orders -> float m, m ] |> Work.each (atEnd regularisation)

    Work.together {
        let! limit = atEnd Regularisation.none 1
        and! tapered = Work.all (List.map (over [ 8; 16; 32; 64 ]) [ Regularisation.fejer; Regularisation.jackson ])
        // Both are 1 up to the modes 2, 4 and 8.
        and! valleePoussin = over [ 4; 8; 16 ] Regularisation.valleePoussin
        and! sharp = over [ 2; 4; 8 ] Regularisation.sharp
        let error (name: string) = Quantity.error name (Floats.distance limit)

        let rising (name: string) (found: Levels<float[]>) =
            let orders =
                [ for coarse, fine in List.pairwise found.Items ->
                      System.Math.Log2(Floats.distance limit coarse / Floats.distance limit fine) ]

            Evidence.all
                [ Evidence.table $"The same for {name}" [ error name found |> Quantity.observed ]
                  Evidence.atLeast $"{name}: the second order exceeds the first by" (orders.[1] - orders.[0]) 1.0
                  |> Evidence.withId $"{name}/order-gain" ]

        return
            Evidence.all
                [ Evidence.table
                      "The largest distance from the unregularised solution"
                      [ error "fejer" tapered.[0] |> Quantity.expecting 1.0 0.1
                        error "jackson" tapered.[1] |> Quantity.expecting 2.0 0.1 ]
                  rising "vallee-poussin" valleePoussin
                  rising "sharp" sharp ]
    }
    |> define
        "the order in 1/M"
        "Spectral solutions of two waves under each regularisation. Fejér's weights are 1 − O(1/M), and Jackson's 1 − O(1/M²). The other two are 1 near p = 0, so their order must keep rising."

let smallCase () : Study =
    let case = { waves with M = 5; N = 12; Steps = Steps.Count 24 }

    let claims (regularisation: Regularisation) (symbols: float list, values: float list) =
        let symbol, name = regularisation.Symbol(case.N, case.M), regularisation.Name

        [ for solver, value in
              List.zip [ Solver.regularisedBy regularisation Solver.builtIn; under regularisation ] values ->
              Work.run solver (Probe.zip (Probe.atEnd _.Plus.[5 * 12 + 3]) Probe.result) (namedBy solver "" case)
              |> Work.map (fun (found, run) ->
                  Evidence.near
                      $"{solver.Name}: ρ⁺ at the node (3, 5)"
                      found
                      value
                      (StudyTolerance.twelveDecimals + 2.0 * run.Uncertainty)
                  |> Evidence.withId $"{Text.slug solver.Name}/plus-at-node") ]
        |> Work.all
        |> Work.map (fun found ->
            [ Evidence.near $"{name}: s[1, 2]" symbol.[2 * 12 + 1] symbols.[0] StudyTolerance.twelveDecimals
              |> Evidence.withId $"{name}/symbol-1-2"
              Evidence.near $"{name}: s[4, 3]" symbol.[3 * 12 + 4] symbols.[1] StudyTolerance.twelveDecimals
              |> Evidence.withId $"{name}/symbol-4-3"
              yield! found ])

    [ [ 0.0768; 0.018432 ], [ -0.114791554915; -0.133999173863 ]
      [ 0.080829037687; 0.005542562584 ], [ -0.117027000631; -0.136323044508 ]
      [ 0.16; 0.073728 ], [ -0.122777989324; -0.142460341087 ]
      [ 0.16; 0.2304 ], [ -0.122775854881; -0.142455529023 ]
      [ 0.16; 0.2304 ], [ -0.122775828209; -0.142455533555 ] ]
    |> List.map2 claims Regularisation.all
    |> Work.all
    |> Work.map (List.concat >> Evidence.all)
    |> define
        "a small case"
        "The digits of an independent implementation, for both schemes under each regularisation, with N = 12 and M = 5."

let roughData (scale: Scale) : Study =
    let meshes = scale.Levels([ 32; 64; 128; 256 ], [ 512 ])
    let case = { RoughData.walls with Steps = Steps.Count 16 }
    let cases = Levels.refineTogether [ Parameter.N, meshes; Parameter.M, [ for n in meshes -> n / 2 ] ] case

    let solve (regularisation: Regularisation) =
        let solver = Solver.regularisedBy regularisation Solver.builtIn

        Work.sweep
            solver
            (Probe.atEnd (fun last -> Array.append last.Plus last.Minus))
            (Levels.map (namedBy solver "") cases)

    let others = List.except [ Regularisation.none ] Regularisation.all

    Work.together {
        let! unregularised = solve Regularisation.none
        and! solved = Work.all (List.map solve others)
        let partner = Map [ for fields in unregularised.Items -> fields.Length, fields ]

        return
            [ for one, levels in List.zip others solved ->
                  levels
                  |> Quantity.error one.Name (fun fields -> Norm.l1 (Mesh.subtract fields partner.[fields.Length])) ]
            |> Evidence.table "The distance in L¹ from the run with no regularisation, on the same mesh"
    }
    |> define
        "rough data"
        "Two crossing families of walls, with M = N/2. Uniqueness is open, so the limit might depend on the regularisation; the distances must shrink."

let paths () : Study =
    let own (regularisation: Regularisation) = Solver.regularisedBy regularisation Solver.builtIn
    let guaranteed (case: Case) = { case with Steps = Steps.guaranteed; End = 1.0 / float case.N }
    let run (solver: Solver) (case: Case) = Work.run solver Probe.result (namedBy solver "" case)

    let smoothed (n: int) (q: int) =
        { RoughData.walls with
            Name = $"Smoothing by FFT (N = {n})"
            N = n
            M = n
            Smoothing = Smoothing.FejerWith q }

    Work.together {
        let! _ =
            Work.all
                [ for k, case in List.indexed (SolverPaths.transforms ()) do
                      run (own Regularisation.sharp) (guaranteed case)
                      run ((if k % 2 = 0 then own else under) Regularisation.none) (guaranteed case)
                  for regularisation in [ Regularisation.fejer; Regularisation.jackson ] do
                      for n, q in [ 72, 288; 67, 201 ] do
                          run (own regularisation) (guaranteed (smoothed n q)) ]

        and! paper = run Solver.builtIn { Cases.secondExperiment with Steps = Steps.guaranteed }

        return
            Evidence.all
                [ Evidence.near "The guaranteed steps of the paper's experiments" (float paper.Steps) 1904.0 0.0
                  |> Evidence.withId "guaranteed-steps"
                  for n, figure in [ 8, 0.5879; 50, 1.1455; 256, 1.6596 ] do
                      Evidence.near
                          $"‖σ‖₁ for Fejér's weights with M = N = {n}"
                          (Model.kernelNorm Regularisation.fejer n n)
                          figure
                          5e-5
                      |> Evidence.withId $"kernel-norm-{n}" ]
    }
    |> define
        "guaranteed steps through every transform"
        "Short checked runs on random densities and on walls, in the steps that the bound on the stress guarantees."
