/// Whether a solver with no residual has a model's own terms. A term can do less to the solution than the scheme's error does,
/// and then the test of the limit passes without it.
module internal Groma.Verification.TermTrial

open Groma.Solver

/// What half of a term changes on a problem.
[<RequireQualifiedAccess>]
type Response =
    /// Nothing even for Groma's own solver: the term does not act there.
    | Idle
    /// The solver's answer is the same, bit for bit.
    | Unread
    | Read

/// For each term by name. A residual shows any term that acts, so then the solver is not asked.
let responses (solver: Solver) (case: Case) : Work<(string * Response) list> =
    let answer (one: Solver) = snd (Run.measure one [] (Probe.atEnd (fun last -> last.Plus, last.Minus)) case)
    let isSame (one: Solver) (term: ModelTerms.Term) = answer one = answer (Solver.solving term.Halved.Value one)
    let own = Solver.builtIn |> Solver.regularisedBy solver.Regularisation |> Solver.solving solver.Terms

    Work.computeLong "Half of each term" 1e6 (fun _ ->
        [ for term in ModelTerms.each solver.Terms ->
              if isSame own term then term.Name, Response.Idle
              elif not solver.Scheme.HasResidual && isSame solver term then term.Name, Response.Unread
              else term.Name, Response.Read ])

let private hidden (solver: Solver) (problem: string) (found: Limit.Extrapolation) (term: string) (effect: float) =
    Evidence.notShown
        $"that {solver.Name} has the {term} right, since on {problem} that moves the solution by only {Text.digits 2 effect}, and its limit is known to {Text.digits 2 found.Unsure}"

/// That is no failure, since the solver may have the term built in.
let private unread (term: string) =
    Premise.nothingShown
        $"term/{Text.slug term}"
        $"its answer changes with the {term}, or its limit shows the term"
        ($"Nothing shows that it has the {term}: its answer is the same with half of it, and its limit cannot tell.",
         $"{Words.remedy (Remark.TermIgnored term)} If the term is built into it, test with a strong and smooth one, or define its scheme in a file.")

/// A term that the limit hides is not shown. If the solver does not even read it, nothing speaks for it at all. There is no limit
/// where no reference resolves the model.
let evidence (solver: Solver) (found: (string * Response) list) (limit: Limit.Extrapolation option) : Evidence =
    Evidence.all
        [ for term, response in found do
              let effect = limit |> Option.bind (fun one -> (Map(Limit.hiddenTerms one)).TryFind term)

              match response, limit, effect with
              | Response.Idle, _, _ ->
                  Evidence.notShown
                      $"that {solver.Name} has the {term} right, since that does not act on Groma's own problem; only a case of yours on which it acts can show it"
              | _ when solver.Scheme.HasResidual -> ()
              | Response.Unread, None, _
              | Response.Unread, _, Some _ -> unread term
              | Response.Read, Some one, Some size -> hidden solver "smooth data" one term size
              | _ -> () ]

/// The same for a user's case, on which a term may do nothing at all.
let caveats (solver: Solver) (size: float) (found: Limit.Extrapolation) : Evidence =
    Evidence.all
        [ for term, effect in (if solver.Scheme.HasResidual then [] else Limit.hiddenTerms found) do
              if effect > Limit.negligibleEffect size then
                  hidden solver "this case" found term effect ]
