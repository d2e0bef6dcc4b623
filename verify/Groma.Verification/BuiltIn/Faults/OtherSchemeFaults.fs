/// Measures the power of conformance where there is no residual: right schemes must pass, and wrong versions must not.
module internal Groma.Verification.OtherSchemeFaults

open System

let private withSymbol
    (change: (int -> int -> int -> int -> float) -> int -> int -> int -> int -> float)
    (right: PlainSolver)
    =
    { right with Symbol = right.Symbol >> change }

/// Changes the density that a rate carries, given L.
let private carrying (change: float -> float -> float) (right: PlainSolver) =
    right
    |> PlainSolver.withRate (fun s ->
        if s.Speed = 0.0 then 0.0 else s.Speed * change s.L (right.Scheme.RateAt s / s.Speed))

let mistakes: (string * string * (PlainSolver -> PlainSolver)) list =
    [ "shifted-symbol",
      "For odd N the symbol is off by one mode, as after fftshift for ifftshift.",
      PlainSolver.changingSymbol (fun n s m1 m2 -> s (m1 + n % 2) (m2 + n % 2))
      "fixed-m", "M is always 8.", withSymbol (fun s n _ -> s n (min 8 n))
      "halved-m", "M is cut to N/2, to spare the folding.", withSymbol (fun s n m -> s n (min m (max 1 (n / 2))))
      "overwritten-fold",
      "A mode that folds onto another replaces it.",
      withSymbol (fun _ n m m1 m2 -> Model.coefficient m (if n - m1 < m then n - m1 else m1) m2)
      "weak-stress", "The internal stress is 5% too weak.", PlainSolver.changingSymbol (fun _ s m1 m2 -> 0.95 * s m1 m2)
      "clipped-stress",
      "The applied stress is clipped to ±10.",
      (fun right -> { right with Applied = fun a _ t -> Math.Clamp(a t, -10.0, 10.0) })
      "frozen-stress",
      "The applied stress stays at its first value.",
      (fun right -> { right with Applied = fun a _ _ -> a 0.0 })
      "fixed-l", "L is always 2.", (fun right -> { right with MeanDensity = fun _ -> 2.0 })
      "capped-density", "A density counts as at most 5L.", carrying (fun l d -> min d (5.0 * l))
      "floored-density", "A density counts as at least L/20.", carrying (fun l d -> max d (l / 20.0))
      "few-modes",
      "The kernel ends at the mode 4, whatever M is.",
      PlainSolver.changingSymbol (fun _ s m1 m2 -> if max m1 m2 > 4 then 0.0 else s m1 m2)
      "first-dt",
      "Every step is as long as the first.",
      (fun right -> { right with StepLength = fun _ first _ -> first })
      "step-limit",
      "Nothing happens after step 1,000.",
      (fun right -> { right with StepLength = fun step _ dt -> if step > 1000 then 0.0 else dt }) ]

/// The studies of accuracy that end in a verdict, by their names without the solver's.
let verdicts (solver: Solver) : (string * Verdict) list =
    let names = "Smooth data" :: Responses.name :: VariedProblems.names

    (Testing.results "" (Study.againstTrueSolution solver :: Responses.study solver :: VariedProblems.studies solver))
        .Studies
    |> List.map _.Verdict
    |> List.zip names

let study (rights: Solver list) (wrongs: PlainSolver list) : Study =
    let tried (name: string) (solver: Solver) = Work.computeLong name 3e8 (fun _ -> verdicts solver)

    let control (solver: Solver) =
        tried solver.Name solver
        |> Work.map (fun found ->
            let others = found |> List.filter (snd >> (<>) Verdict.Pass)

            Evidence.atMost $"Studies that the right {solver.Name} does not pass" (float others.Length) 0.0
            |> Evidence.withId $"control/{Text.slug solver.Name}")

    let hunt (right: PlainSolver) (name: string, description: string, mistaken: PlainSolver -> PlainSolver) =
        let solver = StandIns.solver (mistaken right)

        tried $"{solver.Name}, {name}" solver
        |> Work.map (fun found ->
            { Name = $"{solver.Name}, {name}"
              Description = description
              CaughtBy = found |> List.filter (snd >> (=) Verdict.Fail) |> List.map fst })

    Work.together {
        let! controls = Work.all (List.map control rights)

        and! hunted =
            Work.all (List.allPairs wrongs mistakes |> List.map (fun (scheme, mistake) -> hunt scheme mistake))

        let survivors = hunted |> List.filter _.CaughtBy.IsEmpty

        return
            Evidence.all
                [ Evidence.atMost "Wrong solvers that fail no study" (float survivors.Length) 0.0
                  |> Evidence.withId "survivors"
                  Evidence.faults hunted
                  yield! controls ]
    }
    |> Study.define "Wrong solvers of other schemes"
    |> Study.describe
        "Schemes that Groma does not know, and that promise no invariant, under the studies of accuracy in groma conform. Each right one must pass them all, and each wrong version must fail one."
