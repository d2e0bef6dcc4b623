/// Each statement of the paper, with the checks and studies that name it as their source.
module internal Groma.Verification.Traceability

open System.Text.RegularExpressions

let private functionalAnalysis =
    Some "A quoted result on function spaces; a mesh has finitely many values, so no run could contradict it."

/// Name, subject, and why it cannot be tested, or what its test leaves out.
let statements: (string * string * string option) list =
    [ "Theorem 1",
      "The scheme is well posed, monotone and bounded, and dissipates entropy",
      Some "Uniqueness shows only in that independent iterations agree."
      "Theorem 2",
      "Convergence as the mesh is refined at fixed M",
      Some "The theorem gives subsequences and no rate; the orders are observed."
      "Theorem 3", "Convergence as M grows", Some "Weak convergence is tried on a few test functions."
      "Lemma 1", "The kernel is at most M²", None
      "Lemma 2", "A monotone row oscillates by at most 2L", None
      "Lemma 3", "The velocity is bounded", None
      "Lemma 4", "A convexity inequality for x ln x", Some "Tested through the entropy step that it proves."
      "Lemma 5", "The kernel's gradient is bounded", None
      "Lemma 6", "Fourier coefficients of the reconstruction", None
      "Lemma 7", "Trudinger's embedding", functionalAnalysis
      "Lemma 8", "The weak-* topology of L log L", functionalAnalysis
      "Lemma 9", "Simon's compactness lemma", functionalAnalysis
      "Proposition 1", "Row means are bounded in L², uniformly in M", None
      "Proposition 2", "Both gradients are bounded at fixed M", None
      "Proposition 3",
      "A subsequence converges uniformly",
      Some "Compactness cannot be observed; the whole sequence is seen to converge."
      "Proposition 4", "The stress is bounded in L²(H¹), uniformly in M", None
      "Corollary 1", "ρ is bounded in L², uniformly in M", None
      "Corollary 2",
      "The reconstruction is Lipschitz at fixed M",
      Some "Its constant is not stated; the steps of its proof are checked." ]

let cites (statement: string) (source: string) : bool = Regex.IsMatch(source, $@"\b{statement}\b")

/// A run speaks for a statement only if its frames are the scheme's, and against it only within its hypotheses.
let private evidenceOf (run: RunResult) (check: CheckResult) =
    let isScheme =
        run.Checks
        |> List.exists (fun other -> other.Id = Catalogue.residual.Id && other.Verdict = Verdict.Pass)

    match check.Verdict, check.FirstViolation, run.LeftHypothesesAt with
    | Verdict.Pass, _, _ when not isScheme -> Verdict.Inconclusive
    | Verdict.Fail, Some step, Some left when step >= left -> Verdict.Inconclusive
    | verdict, _, _ -> verdict

/// A study that crashed, or whose runs failed, has not tested its statement; the runs' checks say what broke.
let private evidenceOfStudy (study: Study) (runs: RunResult list) (result: StudyResult) =
    let hasClaims = not (result.Tables.IsEmpty && result.Findings.IsEmpty)
    let isTested = study.CanRefute && hasClaims && runs |> List.forall (fun run -> run.Verdict = Verdict.Pass)
    if result.Verdict = Verdict.Fail && not isTested then Verdict.Inconclusive else result.Verdict

/// The claims of a study with a run of another scheme say nothing about the paper's. Its other runs' checks still do.
let private isOfPaper (one: Conclusion.Concluded) =
    one.Study.Jobs |> List.choose _.Solver |> List.forall _.Scheme.IsOfPaper
    && not (List.exists Promises.areOfAnother one.OwnRuns)

let ofResults (all: Conclusion.Concluded list) : Trace list =
    let concluded = List.filter isOfPaper all
    let runs, studies = all |> List.collect _.OwnRuns, concluded |> List.choose _.Result

    [ for statement, subject, remark in statements do
          let checks = Catalogue.all |> List.filter (fun check -> cites statement check.Source) |> List.map _.Id

          let verdicts =
              [ for run in runs do
                    for check in run.Checks do
                        if List.contains check.Id checks && cites statement check.Source then
                            evidenceOf run check
                for { Study = study; OwnRuns = own; Result = result } in concluded do
                    if cites statement study.Source then
                        yield! Option.toList result |> List.map (evidenceOfStudy study own) ]

          { Statement = statement
            Subject = subject
            Checks = checks
            Studies = studies |> List.filter (fun study -> cites statement study.Source) |> List.map _.Name
            Faults =
              [ for fault in studies |> List.collect _.Faults do
                    if List.exists (fun id -> List.contains id checks) fault.CaughtBy then
                        fault.Name ]
            Verdict =
              if List.forall ((=) Verdict.NotApplicable) verdicts then
                  Verdict.NotApplicable
              else
                  Verdict.combine verdicts
            Remark = remark } ]

/// For part of a suite: only the checks that judged one of its runs, unless the wrong solvers tried them.
let narrowedTo (runs: RunResult list) (trace: Trace) : Trace =
    let judged =
        set
            [ for check in List.collect (fun (run: RunResult) -> run.Checks) runs do
                  if check.Verdict <> Verdict.NotApplicable then check.Id ]

    if trace.Faults.IsEmpty then
        { trace with Checks = List.filter judged.Contains trace.Checks }
    else
        trace
