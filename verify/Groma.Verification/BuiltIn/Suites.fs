namespace Groma.Verification

/// The built-in studies, each with its expected order fixed beforehand.
[<RequireQualifiedAccess>]
module Studies =
    let private alone (name: string) (make: unit -> Study) = (Study.selfContained name (fun () -> [ make () ])).Head

    /// Transport, linear decay and a manufactured solution, and the spectral reference against the same.
    let knownSolutions (scale: Scale) : Study list =
        Study.selfContained "Known solutions"
        <| fun () ->
            let levels = scale.Levels([ 32; 64; 128; 256 ], [ 512 ])

            [ for exact in [ Transport.steady; Transport.reversing ] do
                  KnownSolutions.transport exact.Case.Name Solver.builtIn levels exact
              KnownSolutions.linearDecay ()
              KnownSolutions.manufactured Solver.builtIn (scale.Levels([ 16; 32; 64; 128 ], [ 256; 512 ]))
              KnownSolutions.spectralSolver () ]

    /// Theorem 2: fixed M and ever finer meshes, against a spectral solution.
    let meshLimit (scale: Scale) : Study list =
        Study.selfContained "Theorem 2"
        <| fun () ->
            [ MeshLimit.successive ()
              MeshLimit.spaceAndTime scale
              MeshLimit.theoremSteps scale
              MeshLimit.spaceAlone scale
              MeshLimit.timeAlone scale
              MeshLimit.reconstruction () ]

    /// Theorem 3: ever larger M, against the limit of diagonal data.
    let orderLimit (scale: Scale) : Study list =
        Study.selfContained "Theorem 3"
        <| fun () ->
            [ OrderLimit.successive ()
              OrderLimit.secondExperiment scale
              if scale = Scale.Nightly then OrderLimit.againstRealModel ()
              OrderLimit.diagonal scale
              OrderLimit.errorMap scale ]

    /// Walls, zero densities and an unbounded density.
    let roughData (scale: Scale) : Study list = Study.selfContained "Rough data" (fun () -> RoughData.studies scale)

    /// The third-order scheme: its order, the figures of an independent implementation, and every path through it.
    let thirdOrder (scale: Scale) : Study list =
        Study.selfContained "The third-order scheme"
        <| fun () ->
            let solver = Solver.thirdOrder

            [ ThirdOrderRates.transport solver (scale.Levels([ 32; 64; 128 ], [ 256 ]))
              ThirdOrderRates.manufactured solver (scale.Levels([ 16; 32; 64 ], [ 128; 256 ]))
              ThirdOrderFigures.waves solver (scale.Pick(128, 256))
              if scale = Scale.Nightly then
                  ThirdOrderFigures.secondExperiment solver 256
                  ThirdOrderRates.touchingZero solver [ 32; 64; 128; 256; 512 ]
                  ThirdOrderRates.wall solver [ 32; 64; 128; 256; 512 ]
              ThirdOrderFigures.smallCases solver
              ThirdOrderPaths.study () ]

    /// Every regularisation against the model itself: orders, rough data, the field of a dislocation, and guaranteed steps.
    let realModel (scale: Scale) : Study list =
        Study.selfContained "The real model"
        <| fun () ->
            [ RealModel.meshOrders scale
              RealModel.weightOrders ()
              RealModel.smallCase ()
              RealModel.roughData scale
              DislocationField.study ()
              RealModel.paths () ]

    /// Each solver's error on a case at its own mesh sizes, drawn against seconds and against node-steps.
    /// The errors must fall; the seconds decide nothing.
    let workPrecision (truth: Truth) (solvers: (Solver * int list) list) (case: Case) : Study =
        WorkPrecision.study truth solvers case

    /// The paper's Table 1 as printed, and its two figures beside finer meshes, the third-order scheme and the true solutions.
    let paper () : Study list =
        Study.selfContained "The paper's experiments"
        <| fun () ->
            [ PaperExperiments.printedTable ()
              PaperExperiments.first ()
              PaperExperiments.second ()
              PaperExperiments.asTheyAre () ]

    /// The matrix of wrong solvers against checks.
    let faults () : Study = alone "Wrong solvers" (fun () -> FaultStudy.create Catalogue.all Faults.all)

    /// The same for wrong versions of the third-order scheme.
    let thirdOrderFaults () : Study =
        alone "Wrong third-order solvers" (fun () -> ThirdOrderFaults.study ThirdOrderFaults.all)

    /// The same for wrong weights, and weights that are folded wrongly.
    let weightFaults () : Study = alone "Wrong weights" (fun () -> WeightFaults.study WeightFaults.all)

    /// The same for five right schemes that Groma does not know, and wrong versions of three.
    let otherSchemeFaults () : Study =
        alone "Wrong solvers of other schemes" (fun () ->
            OtherSchemeFaults.study (StandIns.all ()) (StandIns.withMistakes ()))

    /// The same for solvers that leave out a model's kernel, viscosity or extra stress, with a residual and without.
    let termFaults () : Study list =
        Study.selfContained "Wrong terms" (fun () ->
            [ TermFaults.study TermFaults.all; TermFaults.limitStudy TermFaults.strongAndFaint ])

    /// Models with another kernel, viscosity or an extra stress: their orders, an exact damped wave, generated problems, and
    /// whether vanishing viscosity reaches the limit of Fejér's weights.
    let otherModels (seed: uint64) : Study list =
        Study.selfContained "Other models"
        <| fun () ->
            [ yield! List.map OtherModels.figures (OtherModels.given ())
              yield! OtherModels.DampedWave.studies ()
              yield! OtherModels.properties seed 500
              VanishingViscosity.smooth ()
              VanishingViscosity.walls [ 4; 8; 16; 32 ] ]

    /// The scheme files that come with Groma, and the paper's scheme with θ = 1 and 0: their orders and promises, and the
    /// figures of an independent implementation.
    let exampleSchemes () : Study list = Study.selfContained "Defined schemes" ExampleSchemes.studies

    /// How often error bars hold the limit on so many generated problems, for a solver whose scheme has an order.
    let errorBars (solver: Solver) (seed: uint64) (count: int) : Study =
        if count < 1 || solver.Scheme.Order.IsNone then
            Study.refuse "A study of error bars needs one problem or more, and a scheme with an order."

        Coverage.study solver seed count

    /// How near so many problems for each check come to its bound, beside ten times as many random ones.
    let sharpness (seed: uint64) (count: int) : Study = Sharpness.study seed count

    /// Every transform, way of choosing steps, thread count and checkpoint path of Groma's own solver.
    let solverPaths () : Study = alone "The solver's paths" SolverPaths.study

    /// So many generated problems for any solver, from a seed.
    let propertiesOf (solver: Solver) (seed: uint64) (count: int) : Study =
        if count < 1 then
            Study.refuse $"The number of generated problems must be at least 1, but is {count}."

        Model.requireSolvable solver
        if solver.Scheme.IsKnown then Properties.study solver seed count else Survey.study solver seed count

    /// The same for Groma's own, with the paper's scheme.
    let properties (seed: uint64) (count: int) : Study = propertiesOf Solver.builtIn seed count

/// The two suites of `groma verify`.
[<RequireQualifiedAccess>]
module Suites =
    let internal quickSeed = 1UL

    let internal create (scale: Scale) (seed: uint64) : Study list =
        Study.selfContained "The suite"
        <| fun () ->
            [ Study.ofCase Catalogue.all Cases.secondExperiment
              yield! Studies.meshLimit scale
              yield! Studies.orderLimit scale
              yield! Studies.knownSolutions scale
              yield! Studies.roughData scale
              yield! (if scale = Scale.Quick then [ PaperExperiments.printedTable () ] else Studies.paper ())
              Studies.solverPaths ()
              Studies.properties seed (scale.Pick(200, 20_000))
              Studies.faults ()
              yield! Studies.thirdOrder scale
              Studies.propertiesOf Solver.thirdOrder seed (scale.Pick(100, 5_000))
              Studies.thirdOrderFaults ()
              for regularisation in List.except [ Regularisation.fejer ] Regularisation.all do
                  for solver in scale.Pick([ Solver.builtIn ], [ Solver.builtIn; Solver.thirdOrder ]) do
                      Studies.propertiesOf (Solver.regularisedBy regularisation solver) seed (scale.Pick(25, 1_000))
              if scale = Scale.Nightly then
                  yield! Studies.realModel scale
                  yield! Studies.exampleSchemes ()
                  yield! Studies.otherModels seed
                  Studies.weightFaults ()
                  yield! Studies.termFaults ()
                  Studies.otherSchemeFaults ()
                  Studies.sharpness quickSeed 1000
                  // A share of 99% would be missed by chance on some nights, so these problems are always the same.
                  for solver in [ Solver.builtIn; Solver.thirdOrder ] do
                      Studies.errorBars solver quickSeed 200

                  TruthCoverage.study quickSeed 120 ]

    /// Everything at a small scale, with a fixed seed.
    let quick () : Study list = create Scale.Quick quickSeed

    /// Everything at full scale. The seed is that of the generated problems.
    let nightly (seed: uint64) : Study list = create Scale.Nightly seed
