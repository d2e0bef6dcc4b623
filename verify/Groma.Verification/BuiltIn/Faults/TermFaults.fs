/// Solvers that leave out one of a model's terms, or get it wrong.
module internal Groma.Verification.TermFaults

open Groma.Solver

/// The steps of a definition under whatever the function makes of the model's terms.
let private stepper (scheme: Scheme) (misread: ModelTerms -> ModelTerms) (problem: Problem) (n: int) : IStepper =
    let asRead =
        Problem(
            problem.L,
            problem.M,
            problem.AppliedStress,
            problem.Plus,
            problem.Minus,
            Regularisation = problem.Regularisation,
            Terms = misread problem.Terms
        )

    PlainStepper(scheme, asRead, n)

let private solverOf (name: string) (terms: ModelTerms) (create: Problem -> int -> IStepper) =
    Solver.ofImplementation (Implementation(name, create)) |> Solver.solving terms

let private ignoring (_: ModelTerms) = ModelTerms.plain

/// The paper's step, and then ε dt Δ of the old fields.
let private explicitViscosity (problem: Problem) (n: int) : IStepper =
    let inviscid = stepper Scheme.imexUpwind ignoring problem n

    let laplacian (rho: float[]) =
        let at (i: int) (j: int) = rho.[Floats.wrap n j * n + Floats.wrap n i]

        Floats.onNodes n (fun i j ->
            (at (i + 1) j + at (i - 1) j + at i (j + 1) + at i (j - 1) - 4.0 * at i j) * float (n * n))

    { new IStepper with
        member _.Advance(plus, minus, time, dt) =
            let before = [ plus, laplacian plus; minus, laplacian minus ]
            inviscid.Advance(plus, minus, time, dt)

            for rho, curvature in before do
                curvature
                |> Array.iteri (fun node value -> rho.[node] <- rho.[node] + problem.Terms.Viscosity * dt * value) }

let private backStress = OtherModels.withBackStress 0.002 ModelTerms.plain

let private models =
    [ "kernel", OtherModels.turned
      "viscosity", OtherModels.viscous
      "load", OtherModels.loaded
      "back stress", backStress ]

let all: Fault list =
    let fault (name: string) (description: string) (terms: ModelTerms) (create: Problem -> int -> IStepper) : Fault =
        { Name = name
          Description = description
          Plain = None
          Solver = solverOf name terms create }

    let misreading (name: string) (description: string) (terms: ModelTerms) (misread: ModelTerms -> ModelTerms) =
        fault name description terms (stepper Scheme.imexUpwind misread)

    let kernel (change: string -> string) (terms: ModelTerms) = ModelTerms.withKernel (change terms.Kernel) terms

    let extra (change: string -> string) (terms: ModelTerms) =
        ModelTerms.withExtraStress (change terms.ExtraStress) terms

    [ for name, terms in models do
          misreading $"ignored-{Text.slug name}" $"Leaves out the {name}." terms ignoring
      misreading "mirrored-kernel" "Takes the kernel at (p1, −p2)." OtherModels.turned (kernel _.Replace("p2", "(-p2)"))
      misreading
          "kernel-without-axes"
          "Sets s = 0 on both axes."
          OtherModels.turned
          (kernel (fun text -> $"({text})*min(1, abs(p1*p2))"))
      misreading "half-viscosity" "Takes ε/2." OtherModels.viscous (fun terms ->
          ModelTerms.withViscosity (terms.Viscosity / 2.0) terms)
      fault "explicit-viscosity" "Takes Δρ from the old frame." OtherModels.viscous explicitViscosity
      misreading "load-sign" "Subtracts τ." OtherModels.loaded (extra (fun text -> $"-({text})"))
      misreading
          "load-transposed"
          "Swaps x1 and x2 in τ."
          OtherModels.loaded
          (extra _.Replace("x1", "X2").Replace("x2", "X1"))
      misreading
          "back-stress-of-l"
          "Divides the back stress by 2L."
          backStress
          (extra _.Replace("(d_plus + d_minus)", "(2*L)")) ]

/// With the paper's scheme, where the residual decides.
let study (faults: Fault list) : Study =
    let controls =
        [ for name, terms in models do
              let right = solverOf "the same code with no fault" terms (stepper Scheme.imexUpwind id)

              for case in FaultStudy.probes do
                  right, Pacing.forSolver right { case with Name = $"With the {name}: {case.Name}" } ]

    let casesUnder (fault: Fault) =
        controls |> List.filter (fun (right, _) -> right.Terms = fault.Solver.Terms) |> List.map snd

    FaultStudy.matrix "Wrong terms" Catalogue.all controls casesUnder faults

/// Each term at a size that a limit shows, and at one far below any scheme's error.
let strongAndFaint: (string * ModelTerms) list =
    models
    @ [ "faint kernel", ModelTerms.withKernel "1.00001*p1^2*p2^2/(p1^2 + p2^2)^2" ModelTerms.plain
        "faint viscosity", ModelTerms.withViscosity 1e-7 ModelTerms.plain
        "faint back stress", OtherModels.withBackStress 1e-7 ModelTerms.plain ]

/// Rusanov's scheme as one that Groma does not know, with a model's terms or without.
let unknown (terms: ModelTerms) (isRight: bool) : Solver =
    solverOf "Rusanov" terms (stepper (SchemeFile.example "rusanov") (if isRight then id else ignoring))
    |> Solver.following (Scheme.promising [] Scheme.other)

let private limitOf (solver: Solver) = (Testing.results "" [ Study.againstTrueSolution solver ]).Studies.Head.Verdict

/// With no residual, a solver that ignores a term must still not pass, and the same one with the term must.
let limitStudy (terms: (string * ModelTerms) list) : Study =
    [ for name, one in terms ->
          Work.computeLong name 3e8 (fun _ -> name, limitOf (unknown one true), limitOf (unknown one false)) ]
    |> Work.all
    |> Work.map (fun found ->
        let count (isMeant: string * Verdict * Verdict -> bool) = float (List.filter isMeant found).Length

        Evidence.all
            [ Evidence.atMost
                  "Solvers that ignore a term, and pass"
                  (count (fun (_, _, wrong) -> wrong = Verdict.Pass))
                  0.0
              |> Evidence.withId "survivors"
              Evidence.atMost
                  "Solvers that have the term, and do not pass"
                  (count (fun (_, right, _) -> right <> Verdict.Pass))
                  0.0
              |> Evidence.withId "controls"
              Evidence.faults
                  [ for name, _, wrong in found ->
                        { Name = $"ignored-{Text.slug name}"
                          Description = $"Leaves out the {name}."
                          CaughtBy =
                            [ if wrong = Verdict.Fail then "Fails on its limit"
                              if wrong = Verdict.Inconclusive then "Inconclusive" ] } ] ])
    |> Study.define "Ignored terms, with no residual"
    |> Study.describe
        "Rusanov's scheme under --scheme other, with each term and without. A term that is too faint for the limit to show must at least change the solver's answer."
