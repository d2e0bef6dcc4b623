namespace Groma.Verification

open Groma.Solver

/// What a search found out about one check.
[<Sealed>]
type Closest
    internal
    (share: float, case: Case option, isCounterexample: bool, shares: (string * float) list, evidence: Evidence) =
    /// The largest share of the bound that a problem used: 1 attains it. NaN if a problem failed, or none was decided.
    member _.Share: float = share

    /// The same for each of the check's inequalities, by its label.
    member _.Shares: (string * float) list = shares

    /// That problem; or the counterexample, shrunk.
    member _.Case: Case option = case

    /// Whether this check broke on it, within the hypotheses. A crash or a wrong solver fails the evidence too, but refutes nothing.
    member _.IsCounterexample: bool = isCounterexample

    /// The claim that nothing broke, with the problem's picture and its case file.
    member _.Evidence: Evidence = evidence

/// Trying a check on generated problems: small, rough, and admissible.
[<RequireQualifiedAccess>]
module Search =
    let private requireSome (count: int) =
        if count < 1 || count > 1_000_000 then
            Study.refuse $"A search takes from 1 to 1,000,000 problems, not {count}."

    /// So many random problems within a solver's hypotheses, as `groma properties` draws them.
    let problems (solver: Solver) (seed: uint64) (count: int) : Case list =
        requireSome count
        Model.requireSolvable solver

        Generators.sample seed count
        |> List.mapi (fun k draw ->
            { EvolutionStrategy.caseOf solver draw with Name = $"Problem {k + 1} of seed {seed}" })

    let private picture (solver: Solver) (title: string) (case: Case) =
        let first = State.initialFor solver case
        let steps = Text.count (Model.stepCount case).Value "step"

        Evidence.heatmaps
            $"{title}: N = {case.N}, M = {case.M}, L = {Text.digits 3 case.L}, {steps}"
            [ for name, species in [ "d⁺ at t = 0", Species.Plus; "d⁻ at t = 0", Species.Minus ] ->
                  Heatmap.ofDensity name (first.Density species) ]

    let private replayChecks (solver: Solver) (check: Check) =
        if not (EvolutionStrategy.isOurs check) then
            ReplayChecks.OwnCheck
        elif List.contains check.Id (List.except solver.Scheme.Promises Scheme.invariants) then
            ReplayChecks.Demanding check.Id
        else
            ReplayChecks.Catalogue

    let private ofLeaders
        (check: Check, replay: ReplayChecks)
        (solver: Solver)
        (seed: uint64)
        (tried: int, decided: int, history: (float * float) list)
        (leaders: EvolutionStrategy.Leader list)
        =
        let enough =
            Evidence.atLeast
                "Problems on which the check was decided, within the hypotheses"
                (float decided)
                (float tried / 2.0)
            |> Evidence.withId "decided"
            |> Evidence.otherwise
                $"{check.Id} was decided on only {decided} of {tried} problems, so nothing is shown."
                "It must apply to this solver, its weights and its model, and see every step."

        [ for k, leader in List.indexed leaders do
              let (share, draw), file =
                  leader.Best.Head, $"""closest/{Text.slug check.Id}{if k = 0 then "" else $"-{k + 1}"}.toml"""

              let case = { EvolutionStrategy.caseOf solver draw with Name = $"The closest problem to {check.Id}" }
              let claim = $"The largest share of '{leader.Clause}'"

              Evidence.finding
                  { Claim = claim
                    Value = share
                    Verdict = Verdict.Pass
                    Detail = $"1 attains the bound; the problem is {file}" }
              |> Evidence.withId $"share/{leader.Clause}"

              picture solver $"The closest problem to '{leader.Clause}'" case

              Evidence.file
                  file
                  $"# Seed {seed}. {Text.oneLine claim}: {Text.digits 6 share}.\n{replay.CaseText(solver, case)}"
          if not leaders.IsEmpty then
              Evidence.chart "The climb" "problems tried" "largest share so far" [ check.Id, history ]
              Evidence.notShown "that a bound holds: a search that finds nothing proves nothing" ]
        |> Evidence.all
        |> Evidence.provided enough

    let private searching (check: Check, replay: ReplayChecks) (solver: Solver) (seed: uint64) (count: int) =
        requireSome count
        Model.requireSolvable solver

        Work.computeLong $"{check.Id}, seed {seed}" (3e5 * float count) (fun job ->
            let found = EvolutionStrategy.run job solver check seed count

            let refutation =
                found.Failure
                |> Option.map (fun least ->
                    job.Fail $"Seed {seed} finds a counterexample. {least.Complaint}"

                    let text = CaseFile.writeWith solver.Terms least.Case

                    text,
                    EvolutionStrategy.refutes solver check least.Case,
                    Evidence.all
                        [ Counterexamples.refuting replay solver $"{check.Id} " seed found.Decided least
                          picture solver "The counterexample" least.Case
                          Evidence.file $"closest/{Text.slug check.Id}.toml" (replay.CaseText(solver, least.Case)) ])

            found.Leaders, (found.Tried, found.Decided, found.History), refutation)
        |> Work.map (fun (leaders, course, refutation) ->
            let ranked = leaders |> List.sortByDescending (fun leader -> fst leader.Best.Head)
            let shares = [ for leader in ranked -> leader.Clause, fst leader.Best.Head ]

            let evidence () = ofLeaders (check, replay) solver seed course ranked

            match refutation, ranked with
            | Some(text, isBroken, refuting), _ ->
                Closest(nan, Some (CaseFile.loadText text).Case, isBroken, shares, refuting)
            | None, [] -> Closest(nan, None, false, [], evidence ())
            | None, best :: _ ->
                Closest(
                    snd shares.Head,
                    Some(EvolutionStrategy.caseOf solver (snd best.Best.Head)),
                    false,
                    shares,
                    evidence ()
                ))

    /// Tries so many problems, at first random and then ever closer to breaking the check: one of the catalogue, or your own.
    let closest (check: Check) (solver: Solver) (seed: uint64) (count: int) : Work<Closest> =
        searching (check, replayChecks solver check) solver seed count

    let private studyOf
        (check: Check, replay: ReplayChecks)
        (name: string)
        (solver: Solver)
        (seed: uint64)
        (count: int)
        =
        searching (check, replay) solver seed count
        |> Work.map (_.Evidence >> Counterexamples.withinHypotheses solver)
        |> Study.define $"The closest problem to {name}"
        |> Study.withSeeds [ seed ]
        |> Study.describe
            $"{check.Statement.TrimEnd '.'}. A search over {Text.whole count} small generated problems, with {solver.Name}."

    /// The same as a study, which fails on a counterexample.
    let study (check: Check) (solver: Solver) (seed: uint64) (count: int) : Study =
        studyOf (check, replayChecks solver check) check.Id solver seed count

    /// That study for a condition such as "max_stress <= L/2"; see Conditions.check. Its case files hold the condition.
    let claim (condition: string) (solver: Solver) (seed: uint64) (count: int) : Study =
        let check = Conditions.check "claim" condition
        studyOf (check, ReplayChecks.Stated check.Statement) $"“{check.Statement}”" solver seed count
