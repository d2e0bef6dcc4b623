namespace Groma.Verification

[<RequireQualifiedAccess>]
type internal Complaint =
    /// Its run failed a check.
    | Failed of RunResult
    /// The run of its image under a symmetry did.
    | ImageFailed of symmetry: string * RunResult
    | Other of string

type internal Counterexample =
    { Case: Case
      Cause: Complaint }

    member this.Run: RunResult option =
        match this.Cause with
        | Complaint.Failed run
        | Complaint.ImageFailed(_, run) -> Some run
        | Complaint.Other _ -> None

    member this.Complaint: string =
        match this.Cause with
        | Complaint.Failed run -> run.Summary
        | Complaint.ImageFailed(symmetry, run) -> $"Under {symmetry}: {run.Summary}"
        | Complaint.Other text -> text

/// The checks under which a counterexample fails when it is run again.
[<RequireQualifiedAccess>]
type internal ReplayChecks =
    | Catalogue
    /// With one that the scheme waives.
    | Demanding of id: string
    /// With a user's, which only their script has.
    | OwnCheck
    /// With a condition, which its case file then holds.
    | Stated of condition: string

    /// The text of a case file that is run under them.
    member this.CaseText(solver: Solver, case: Case) : string =
        match this with
        // A condition that parses holds no quote and no backslash.
        | Stated condition ->
            $"{CaseFile.writeWith solver.Terms case}\n[checks]\nclaim = \"{Text.oneLine condition}\"\n"
        | _ -> CaseFile.writeWith solver.Terms case

/// Reporting generated problems that fail.
module internal Counterexamples =
    /// A failure is reported once, so an exception is one too. Running out of memory or being stopped is none.
    let guarded (case: Case) (attempt: unit -> Result<'T, Counterexample>) : Result<'T, Counterexample> =
        try
            attempt ()
        with error when not (error :? System.OutOfMemoryException || error :? System.OperationCanceledException) ->
            Error
                { Case = case
                  Cause = Complaint.Other $"It threw {error.GetType().Name}: {error.Message}" }

    /// Evidence from generated problems, which shows nothing if the solver's weights or kernel put some outside the hypotheses.
    let withinHypotheses (solver: Solver) (evidence: Evidence) : Evidence =
        let hasOwnKernel = solver.Terms.Kernel <> ""

        let outside =
            [ if hasOwnKernel || not solver.Regularisation.SmoothsData then
                  for n in 1 .. Generators.largestMesh do
                      for m in 1..n do
                          if (Model.kernelFor solver n m).IsNegative then n, m ]

        match outside with
        | [] -> evidence
        | (n, m) :: _ ->
            let cause, remedy =
                if hasOwnKernel then
                    "The kernel is outside the hypotheses, which accuses no solver: it makes",
                    "Use a kernel and weights that are nowhere negative."
                else
                    "The weights are outside the hypotheses, which accuses no solver: they make",
                    "Use weights that do not change sign for 0 < x < 1."

            evidence
            |> Evidence.provided (
                Evidence.atMost "Pairs of N and M for which s is negative" (float outside.Length) 0.0
                |> Evidence.withId "negative-symbol"
                |> Evidence.otherwise $"{cause} s negative, first with N = {n} and M = {m}." remedy
            )

    /// A sentence on a failure's case file, and a function that adds that file and its replay to a claim.
    let filed
        (needs: ReplayChecks)
        (solver: Solver)
        (name: string)
        (seed: uint64)
        (failure: Counterexample)
        : string * (Evidence -> Evidence) =
        let file = $"counterexamples/{Text.slug name}.toml"

        let options, checks =
            match needs with
            | ReplayChecks.Catalogue -> solver.Options, "Catalogue.all"
            | ReplayChecks.Demanding id ->
                solver.Options |> Option.map (fun options -> options @ [ "--demand"; id ]),
                $"(Scheme.demanding [ \"{id}\" ] solver.Scheme)"
            | ReplayChecks.OwnCheck -> None, "(Catalogue.all @ [ check ])"
            | ReplayChecks.Stated _ -> solver.Options, "(Catalogue.all @ (Experiment.load FILE).Checks)"

        let reading =
            if needs.IsStated then "(Experiment.load FILE).Case"
            elif solver.Terms.IsPlain then "(CaseFile.read FILE)"
            else "(CaseFile.load FILE).Case"

        let replay =
            match options with
            | Some given -> $"""Replay it with: {Text.commandLine ([ "groma"; "run"; "FILE" ] @ given)}"""
            | None -> $"Replay it in a script with: Study.ofRun solver {checks} {reading}"

        let text =
            $"# Seed {seed}, shrunk. {Text.oneLine failure.Complaint}\n# {Text.oneLine replay}\n{needs.CaseText(solver, failure.Case)}"

        let place = $"The shrunk case (N = {failure.Case.N}) is {file}."

        match options with
        | Some given ->
            place, fun claim -> Evidence.all [ Evidence.withReplay file given claim; Evidence.file file text ]
        | None -> $"{place} {replay}", fun claim -> Evidence.all [ claim; Evidence.file file text ]

    /// The claim that a counterexample refutes, with its file and its run.
    let refuting
        (needs: ReplayChecks)
        (solver: Solver)
        (owner: string)
        (seed: uint64)
        (passed: int)
        (failure: Counterexample)
        : Evidence =
        let sentence, withFile = filed needs solver $"{owner}seed {seed}" seed failure

        let broken =
            match failure.Run with
            | Some run ->
                run.Checks
                |> List.filter _.Verdict.IsFail
                |> List.sortBy _.FirstViolation
                |> List.tryPick _.FirstBroken
            | None -> None

        let wording, value =
            match broken with
            | Some clause ->
                let isOfTolerance = clause.Bound = 0.0 && clause.Tolerance > 0.0 && clause.Value > 0.0

                let bound =
                    if isOfTolerance then
                        $"0, to within {Text.digits 2 clause.Tolerance}"
                    else
                        Text.digits (max 6 (Text.digitsApart clause.Value clause.Bound)) clause.Bound

                $"Seed {seed} finds a counterexample: “{clause.Name}” breaks at step {clause.Step}. The value there, against a bound of {bound}",
                clause.Value
            | None -> $"Seed {seed} finds a counterexample. The problems that passed before it", float passed

        let claim: Finding = { Claim = wording; Value = value; Verdict = Verdict.Fail; Detail = sentence }

        Evidence.all
            [ match failure.Cause with
              | Complaint.Failed run -> Evidence.decidedBy run claim
              | _ ->
                  Evidence.finding { claim with Detail = $"{failure.Complaint} {sentence}" }
                  |> Evidence.otherwise $"Seed {seed} finds a counterexample. {failure.Complaint}" sentence

                  match failure.Run with
                  | Some run -> Evidence.run run
                  | None -> () ]
        |> Evidence.withId $"counterexample/seed-{seed}"
        |> withFile
