/// What the tests of regularisations share.
module internal Groma.Tests.RegularisedSupport

open Groma.Solver
open Groma.Verification

let own regularisation = Solver.regularisedBy regularisation Solver.builtIn

let ran solver case = fst (Ran.measure solver Catalogue.all Probe.result case)

let others = List.tail Regularisation.all

let formulas = List.map Regularisation.parse [ "1 - x^2"; "sin(pi*x)/(pi*x)"; "6*x"; "-1" ]

let negative = Regularisation.parse "1 - 2*x"

let stepper (regularisation: Regularisation) =
    Implementation(
        "mine",
        fun problem n ->
            PlainSolver.stepper { PlainSolver.paper with Symbol = fun _ -> Model.symbol regularisation } problem n
    )
    |> Solver.ofImplementation

let matches (run: Judged.Run) =
    match run.Facts.Summary.Head with
    | Remark.OtherWeights(_, names) -> names
    | _ -> []

let audited path regularisation =
    Audit.run Context.Plain { AuditedFile.request path with Regularisation = regularisation }
