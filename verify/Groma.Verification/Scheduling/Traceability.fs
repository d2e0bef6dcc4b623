/// Each statement of the paper, with the checks and studies that test it.
module internal Groma.Verification.Traceability

let private functionalAnalysis =
    Some "A quoted result on function spaces; a mesh has finitely many values, so no run could contradict it."

/// Each with the ids of its checks, its subject, and why it cannot be tested, or what its test leaves out.
let statements: (Citation * string list * string * string option) list =
    [ Citation.Theorem 1,
      [ "symbol"; "monotonicity"; "oscillation"; "sup-bound"; "entropy"; "entropy-step" ],
      "The scheme is well posed, monotone and bounded, and dissipates entropy",
      Some "Uniqueness shows only in that independent iterations agree."
      Citation.Theorem 2,
      [],
      "Convergence as the mesh is refined at fixed M",
      Some "The theorem gives subsequences and no rate; the orders are observed."
      Citation.Theorem 3, [], "Convergence as M grows", Some "Weak convergence is tried on a few test functions."
      Citation.Lemma 1, [ "kernel-bound" ], "The kernel is at most M²", None
      Citation.Lemma 2, [ "oscillation" ], "A monotone row oscillates by at most 2L", None
      Citation.Lemma 3, [ "velocity-bound" ], "The velocity is bounded", None
      Citation.Lemma 4,
      [ "entropy-step" ],
      "A convexity inequality for x ln x",
      Some "Tested through the entropy step that it proves."
      Citation.Lemma 5, [ "kernel-gradient" ], "The kernel's gradient is bounded", None
      Citation.Lemma 6, [], "Fourier coefficients of the reconstruction", None
      Citation.Lemma 7, [], "Trudinger's embedding", functionalAnalysis
      Citation.Lemma 8, [], "The weak-* topology of L log L", functionalAnalysis
      Citation.Lemma 9, [], "Simon's compactness lemma", functionalAnalysis
      Citation.Proposition 1, [ "row-mean" ], "Row means are bounded in L², uniformly in M", None
      Citation.Proposition 2, [ "density-growth"; "x2-gradient" ], "Both gradients are bounded at fixed M", None
      Citation.Proposition 3,
      [],
      "A subsequence converges uniformly",
      Some "Compactness cannot be observed; the whole sequence is seen to converge."
      Citation.Proposition 4, [ "stress-h1" ], "The stress is bounded in L²(H¹), uniformly in M", None
      Citation.Corollary 1, [ "l2-bound" ], "ρ is bounded in L², uniformly in M", None
      Citation.Corollary 2,
      [ "density-growth"; "x2-gradient" ],
      "The reconstruction is Lipschitz at fixed M",
      Some "Its constant is not stated; the steps of its proof are checked." ]

/// A run speaks for a statement only if its frames are the scheme's, and against it only within its hypotheses. One that
/// gave no step has not tried it.
let private evidenceOf (run: Judged.Run) (check: Judged.Check) =
    let isScheme =
        run.Checks
        |> List.exists (fun other -> other.Id = Catalogue.residual.Id && other.Verdict = Verdict.Pass)

    match check.Verdict, check.FirstViolation, run.LeftHypothesesAt with
    | (Verdict.Pass | Verdict.Inconclusive), _, _ when run.Steps = 0 && not run.IsComplete -> Verdict.NotApplicable
    | Verdict.Pass, _, _ when not isScheme -> Verdict.Inconclusive
    | Verdict.Fail, Some step, Some left when step >= left -> Verdict.Inconclusive
    | verdict, _, _ -> verdict

/// A study that crashed, or whose runs failed, has not tested its statement; the runs' checks say what broke.
let private evidenceOfStudy (study: Study) (runs: Judged.Run list) (result: Judged.Study) =
    let hasClaims = not (result.Tables.IsEmpty && result.Findings.IsEmpty)
    let isTested = study.CanRefute && hasClaims && runs |> List.forall (fun run -> run.Verdict = Verdict.Pass)
    if result.Verdict = Verdict.Fail && not isTested then Verdict.Inconclusive else result.Verdict

/// The claims of a study with a run of another scheme or regularisation say nothing about the paper's. Its other runs' checks still do.
let private isOfPaper (one: Conclusion.Concluded) =
    one.Study.Jobs |> List.choose _.Solver |> List.forall _.IsOfPaper
    && not (one.OwnRuns |> List.exists _.IsOfAnotherScheme)

let ofResults (concluded: Conclusion.Concluded list) : Trace list =
    let ofPaper = List.filter isOfPaper concluded
    let runs, studies = concluded |> List.collect _.OwnRuns, ofPaper |> List.choose _.Result

    [ for statement, checks, subject, remark in statements do
          let verdicts =
              [ for run in runs do
                    for check in run.Checks do
                        if List.contains check.Id checks && check.Facts.Standing.IsOfPaper then
                            evidenceOf run check
                for { Study = study; OwnRuns = own; Result = result } in ofPaper do
                    match result with
                    | Some found when List.contains statement study.Cites -> evidenceOfStudy study own found
                    | _ -> () ]

          { Statement = statement.Name
            Subject = subject
            Checks = checks
            Studies = studies |> List.filter (fun study -> List.contains statement study.Facts.Cites) |> List.map _.Name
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
let narrowedTo (runs: Judged.Run list) (trace: Trace) : Trace =
    let judged =
        set
            [ for check in List.collect (fun (run: Judged.Run) -> run.Checks) runs do
                  if check.Verdict <> Verdict.NotApplicable then check.Id ]

    if trace.Faults.IsEmpty then
        { trace with Checks = List.filter judged.Contains trace.Checks }
    else
        trace
