/// Whether a solver with no residual has a model's own terms. A term can do less to the solution than the scheme's error does,
/// and then the test of the limit passes without it.
module internal Groma.Verification.TermTrial

/// The terms that a solver's answer does not depend on: it is the same, bit for bit, with half of one.
let unread (solver: Solver) (case: Case) : Work<string list> =
    let answer (one: Solver) = snd (Run.measure one [] (Probe.atEnd (fun last -> last.Plus, last.Minus)) case)

    if solver.Scheme.HasResidual then
        Work([], fun _ -> [])
    else
        Work.computeLong "Half of each term" 1e6 (fun _ ->
            let whole = answer solver

            [ for term in ModelTerms.each solver.Terms do
                  if answer (Solver.solving term.Halved.Value solver) = whole then term.Name ])

let private notShown (solver: Solver) (problem: string) (found: Limit.Extrapolation) (term: string, effect: float) =
    Evidence.notShown
        $"that {solver.Name} has the {term} right, since on {problem} that moves the solution by only {Text.digits 2 effect}, and its limit is known to {Text.digits 2 found.Unsure}"

/// A term that the limit hides is not shown. If the solver does not even read it, nothing speaks for it at all. That is no
/// failure, since the solver may have the term built in.
let evidence (solver: Solver) (unreadTerms: string list) (found: Limit.Extrapolation) : Evidence =
    Evidence.all
        [ for term, effect in (if solver.Scheme.HasResidual then [] else Limit.hiddenTerms found) do
              if List.contains term unreadTerms then
                  Evidence.empty
                  |> Evidence.provided (
                      Evidence.atMost
                          $"The limit's allowance, as a share of what the {term} does"
                          (found.Unsure / max effect 1e-300)
                          0.25
                      |> Evidence.withId $"term/{Text.slug term}"
                      |> Evidence.otherwise
                          $"Nothing shows that it has the {term}: its answer is the same with half of it, and the term does too little for its limit to tell."
                          $"{Words.remedy (Remark.TermIgnored term)} If the term is built into it, test with a stronger one, or define its scheme in a file."
                  )
              else
                  notShown solver "smooth data" found (term, effect) ]

/// The same for a user's case, on which a term may do nothing at all.
let caveats (solver: Solver) (size: float) (found: Limit.Extrapolation) : Evidence =
    Evidence.all
        [ for term, effect in (if solver.Scheme.HasResidual then [] else Limit.hiddenTerms found) do
              if effect > size / 1e6 then notShown solver "this case" found (term, effect) ]
