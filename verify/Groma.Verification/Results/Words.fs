/// Sentences from facts. Nothing reads them back.
module internal Groma.Verification.Words

open System

let remedyMark = "What to do: "

let private listed (breaches: Breach list) = Text.list [ for one in breaches -> $"{one.Check} (step {one.Step})" ]

let private firstFew (breaches: Breach list) =
    if breaches.Length > 5 then
        $"{listed (List.take 4 breaches)} and {breaches.Length - 4} more"
    else
        listed breaches

let private whose (isOfPaper: bool) = if isOfPaper then "theorems'" else "scheme's"

let regularisations (names: string list) : string =
    String.Join(" and ", [ for name in names -> $"--regularisation {name}" ])

let private layout (swapAxes: bool) (removeRamp: bool) =
    match swapAxes, removeRamp with
    | true, false -> "with the axes swapped: the file seems to hold [frame, i, j]. Accept that with --swap-axes"
    | false, true ->
        "with the ramp L·x1 removed: the file seems to hold ρ, not its periodic part. Accept that with --remove-ramp"
    | true, true -> "with the axes swapped and the ramp L·x1 removed. Accept that with --swap-axes --remove-ramp"
    | false, false -> "when the file is read as it is. Leave out --swap-axes and --remove-ramp"

let private changedChecks (cause: string) (restated: string list) (ruledOut: string list) =
    let listed (label: string) (ids: string list) = if ids.IsEmpty then "" else $" {label}: {Text.list ids}."
    listed "Checked in another form" restated + listed $"Not applicable to {cause}" ruledOut

let private illPosed (step: int) (why: string) =
    $"""The model is ill-posed{if step = 0 then "" else $" from step {step} on"}, which accuses no solver: {why}."""

/// "0.61 exceeds 0.5", with the digits that tell the two apart.
let excess (clause: ClauseResult) : string =
    let shown = Text.digits (Text.digitsApart clause.Value clause.Bound)

    if Double.IsNaN clause.Margin then "a value is not finite"
    elif clause.Value = clause.Bound then $"both sides are {shown clause.Value}"
    elif clause.Value > clause.Bound then $"{shown clause.Value} exceeds {shown clause.Bound}"
    else $"{shown clause.Value} is below {shown clause.Bound}"

/// What happened; empty for a remark that is only a remedy.
let statement (remark: Remark) : string =
    match remark with
    | Remark.Passed(checks, waived, inapplicable, steps, frames) ->
        let skipped (number: int) (why: string) = if number > 0 then $"; {number} {why}" else ""
        let extent = if steps > 0 then Text.count steps "step" else Text.count frames "frame"
        let others = skipped waived "waived" + skipped inapplicable "did not apply"
        $"""{Text.count checks "check"} passed over {extent}{others}."""
    | Remark.OnlyPromisesShown ->
        "With no residual, this run shows that the promises were kept, not that the model was solved."
    | Remark.OnlyDefinitionShown -> "Its steps are those of the definition."
    | Remark.SolverWrong failed ->
        $"The solver is wrong: these failed although their hypotheses held: {firstFew failed}."
    | Remark.PromisesBroken failed -> $"The scheme breaks its promises within its hypotheses: {firstFew failed}."
    | Remark.OwnCheckFailed failed -> $"A user-defined check failed: {firstFew failed}."
    | Remark.Broke clause ->
        $"“{clause.Name}” breaks at step {clause.Step} (t = {Text.number clause.Time}): {excess clause}."
    | Remark.DemandedBroke failed ->
        $"The scheme waives these invariants, which were demanded and broke: {firstFew failed}."
    | Remark.UnpromisedBroke failed -> $"Of the invariants that are not promised, these broke: {listed failed}."
    | Remark.Undecided(check, reason) -> $"The check {check} is inconclusive. {reason}"
    | Remark.NothingApplied -> "No check applied, so nothing was shown."
    | Remark.NothingAsked -> "Nothing was checked, as asked."
    | Remark.NotShown what -> $"Not shown: {what}."
    | Remark.GuardActed(count, steps) ->
        $"""The entropy guard acted in {Text.whole count} of {Text.count steps "step"}."""
    | Remark.Regularised(name, restated, ruledOut) ->
        $"""The regularisation is {name}, so this is no evidence for the paper's theorems.{changedChecks "these weights" restated ruledOut}"""
    | Remark.OtherModel(terms, restated, ruledOut) ->
        $"""The model has its own {String.Join(" and ", terms)}, so this is no evidence for the paper's theorems.{changedChecks "this model" restated ruledOut}"""
    | Remark.Continued(start, strain) ->
        $"It goes on from t = {Text.number start} and the strain {Text.number strain}, so the case's initial data play no part."
    | Remark.ModelChanged(key, was, is) -> $"The model changes there: {key} was {was}, and is now {is}."
    | Remark.Stopped time -> $"It was stopped at t = {Text.number time}, as asked."
    | Remark.UntilMet(condition, time) -> $"It stopped at t = {Text.number time}, where “{condition}” first held."
    | Remark.UntilMetAtOnce condition -> $"It took no step, since “{condition}” holds from the start."
    | Remark.UntilNeverMet condition -> $"It ran to the end time, since “{condition}” never held."
    | Remark.UntilNotFinite(condition, step) -> $"The condition “{condition}” is not finite at step {step}."
    | Remark.ErrorAgainstExact(sup, l1, l2, densityL1) ->
        let shown = Text.scientific 4

        $"Against the exact solution, ρ ends {shown sup} off at a node, {shown l1} in L¹ and {shown l2} in L²; the densities {shown densityL1} in L¹."
    | Remark.KernelFolds ->
        "With M above N/2, these weights fold high frequencies onto low modes at full strength. To approach the model, keep M ≤ N/2."
    | Remark.DataSampled name ->
        $"The initial data are sampled, not smoothed: under the regularisation {name}, a mean need not stay monotone."
    | Remark.SymbolNegative(m1, m2, value) ->
        $"The weights are outside the hypotheses, which accuses no solver: they make s[{m1}, {m2}] = {Text.digits 3 value}, and the entropy and the energy need s ≥ 0."
    | Remark.KernelNegative(m1, m2, value) ->
        $"The kernel is outside the hypotheses, which accuses no solver: it makes s[{m1}, {m2}] = {Text.digits 3 value}, and the entropy and the energy need s ≥ 0."
    | Remark.IllPosed(step, diffusivity) ->
        illPosed step $"its extra stress diffuses backwards along x1, with ν + ε = {Text.digits 3 diffusivity}"
    | Remark.NotHyperbolic(step, speed) ->
        illPosed
            step
            $"its extra stress gives waves a speed with the imaginary part {Text.digits 3 speed}, so the shortest grow fastest"
    | Remark.ExtraStressNotFinite step -> $"The extra stress is not finite at step {step}, which accuses no solver."
    | Remark.TermIgnored term ->
        $"The frames do not match the model. The steps that were tried again match it without its {term}."
    | Remark.OtherWeights(claimed, matches) ->
        $"The frames do not match the regularisation '{claimed}'. The steps that were tried again match {regularisations matches}."
    | Remark.StartsOutside isOfPaper ->
        $"The run starts outside the {whose isOfPaper} hypotheses: an initial density is negative."
    | Remark.LeftHypotheses(isOfPaper, step, limit, isStrict, peak) ->
        let passed = $"""{if isStrict then "reached" else "exceeded"} {Text.exact limit}"""
        let rise = if Double.IsFinite peak then $" (it rose to {Text.digits 3 peak})" else ""
        $"The run left the {whose isOfPaper} hypotheses at step {step}, where its Courant number {passed}{rise}."
    | Remark.Excused failed -> $"What failed from then on is no evidence against the solver: {firstFew failed}."
    | Remark.Diverged(step, time) -> $"It diverged: step {step} (t = {Text.number time}) could not be solved."
    | Remark.NotFinite step -> $"It diverged: step {step} is not finite."
    | Remark.Unsolved(step, time, iterations, residual) ->
        $"Step {step} (t = {Text.number time}) was not solved: after {iterations} iterations the stress still moved by {Text.digits 2 residual}."
    | Remark.LastWords "" -> "It printed nothing."
    | Remark.LastWords printed -> $"Its last words: \"{printed}\"."
    | Remark.FilesRemoved -> "Its files cannot be kept, since their folder was removed."
    | Remark.FramesLeftOut(written, frames, wereReplayed) ->
        let others = if wereReplayed then "the steps between them were replayed" else "nothing is known of the others"
        $"The solver wrote {Text.whole written} of its {Text.whole frames} frames; {others}."
    | Remark.NotOfScheme scheme -> $"Its steps are not those of the scheme {scheme}."
    | Remark.NotOfDefinition -> "Its steps are not those of the definition."
    | Remark.MayHaveNoFixedPoint ->
        "But a rate that jumps with the speed may have no fixed point at all; theta = 0 and stages need none."
    | Remark.MaySkipSteps ->
        "The frames are not consecutive steps of the scheme, and lie too far apart to be stable ones. The file does not say which steps they are."
    | Remark.OtherLayout -> "The frames are not the scheme's as they were read, but they are in another layout."
    | Remark.OtherScheme claimed -> $"The frames are not those of the scheme {claimed}, but of another."
    | Remark.NoKnownCause(search, _) ->
        match search with
        | FaultSearch.NoneMatches -> "No other layout passes, and no known fault matches."
        | FaultSearch.TooLarge -> "No other layout passes, and known faults are not tried at this size."
        | FaultSearch.NoneForScheme ->
            "No other layout passes, and known faults are those of the paper's scheme and model."
    | Remark.OtherCase clauses ->
        let broken = [ for one in clauses -> $"'{one.Name}' is off by {Text.digits 2 one.Value} at step {one.Step}" ]
        $"The frames are not those of the given case or stress: {Text.list broken}. Either that or the solver is at fault."
    | Remark.OnlyBounds -> "Only the bounds were asked for, so nothing shows that the scheme produced these frames."
    | Remark.Replayed(steps, isStressLinear) ->
        let stress = if isStressLinear then ", with a(t) linear between frames" else ""
        $"""The {Text.count steps "step"} between frames were replayed, and agree{stress}."""
    | Remark.SinglePrecision ->
        "The file holds float32, so the tolerances are those of single precision. They can hide an error of up to a tenth in the internal stress, and in short steps an explicit stress."
    | Remark.SolverBroke text
    | Remark.Said(text, _) -> text
    | Remark.Next _
    | Remark.RateNotFinite
    | Remark.MayBeUnstable
    | Remark.StepsSuffice _
    | Remark.StepsNeeded _
    | Remark.FilesKept _
    | Remark.LayoutPasses _
    | Remark.SchemePasses _
    | Remark.TolerancePasses _
    | Remark.KnownFault _ -> ""

/// What to do about it; empty for most.
let remedy (remark: Remark) : string =
    match remark with
    | Remark.StepsSuffice(steps, courant) ->
        $"{steps} steps would do (tried: C ≤ {Text.digits 3 courant}), or steps = \"auto\"."
    | Remark.StepsNeeded steps ->
        $"It needs about {Text.digits 3 steps} steps or more (not tried); use steps = \"auto\"."
    | Remark.Broke clause when Double.IsNaN clause.Margin ->
        "Look for 0/0, or a root or logarithm of what round-off made negative. Use max(…, 0), or guard it: t <= 0 or strain/t <= 1."
    | Remark.Broke clause when abs (clause.Value - clause.Bound) > 1e-9 * max 1.0 (abs clause.Bound) ->
        "The claim is false on this run, by far more than round-off. Weaken it, or see whether it holds on a finer mesh."
    | Remark.UntilMetAtOnce _ -> "Give until a condition that is false at the start."
    | Remark.UntilNotFinite _ -> "Make both sides finite on every step, the first too: add a small number to a divisor."
    | Remark.SymbolNegative _ -> "Use weights that do not change sign for 0 < x < 1."
    | Remark.KernelNegative _ -> "Use a kernel and weights that are nowhere negative, or mend the sign of the formula."
    | Remark.IllPosed(_, diffusivity) ->
        $"Check its signs: a back stress is -B*(slope_plus - slope_minus)/(d_plus + d_minus), with B > 0. Or raise the viscosity by more than {Text.digits 3 -diffusivity}."
    | Remark.NotHyperbolic _ -> "Add a viscosity or a back stress, which damps short waves."
    | Remark.ExtraStressNotFinite _ ->
        "Make it finite at all times and for all densities, zero ones too: add a small number to a divisor."
    | Remark.TermIgnored term ->
        $"Add the {term} to the solver. A command finds symbol, viscosity and extra_stress in IN, and a .NET stepper has problem.Symbol and problem.Terms."
    | Remark.OtherWeights(_, matches) ->
        $"If that is meant, pass --regularisation {matches.Head}. If not, mend the solver's weights; a command finds the right symbol in IN."
    | Remark.MayBeUnstable ->
        "Take shorter steps; under conform, lower --courant, since an unstable scheme raises its own Courant number."
    | Remark.Unsolved _ -> "Take shorter steps, or steps = \"auto\": they converge faster."
    | Remark.FilesKept(folder, command) ->
        Text.oneLine $"Run it by hand. Its files are kept in {folder}. To repeat this problem: {command}"
    | Remark.NotOfScheme _ ->
        "Look for the mistake in the first step that failed; if the solver is meant to have another regularisation, pass --regularisation, and for another scheme --scheme other."
    | Remark.NotOfDefinition ->
        "Compare the rate, theta or stages, and the times at which a(t) is read, with your code. If that stops its fixed point before 1e-12, say where with --tolerance; if it has another regularisation, pass --regularisation."
    | Remark.LayoutPasses(swapAxes, removeRamp) -> $"The residual passes {layout swapAxes removeRamp}."
    | Remark.MaySkipSteps ->
        "If the file skips steps, add a dataset 'step' with the number of each frame, such as [0, 32]. If not, take shorter steps."
    | Remark.SchemePasses scheme -> $"The residual passes with --scheme {scheme}."
    | Remark.TolerancePasses tolerance ->
        $"The residual would pass if the fixed point was stopped at {Text.exact tolerance}. If it was, say so with --tolerance."
    | Remark.KnownFault faults ->
        let names = String.Join(" or ", [ for fault in faults -> $"'{fault.Name}' ({fault.Description.TrimEnd '.'})" ])
        $"Look for a known mistake. The first and the worst failing steps match the known fault {names}."
    | Remark.NoKnownCause(_, skipsSteps) ->
        (if skipsSteps then
             "The skipped steps were taken to be equal, as the times of the frames are. If they were not, as when a step is cut short to reach a frame, store every step."
         else
             "If the frames skip steps, the file needs a dataset 'step'.")
        + " For weights of your own, use --regularisation; for another model, --model; for a scheme of your own, --scheme other."
    | Remark.RateNotFinite ->
        "Make the rate finite for all densities and speeds, zero and equal ones too: add a small number to a divisor, and keep roots and logarithms from negative ones."
    | Remark.Next step -> RemedyWords.ofStep step
    | Remark.Said(_, remedy) -> remedy
    | _ -> ""

let private joined (texts: string list) = texts |> List.filter ((<>) "") |> String.concat " "

let ofRemark (remark: Remark) : string =
    joined [ statement remark; (if remedy remark = "" then "" else remedyMark + remedy remark) ]

let ofRemarks (remarks: Remark list) : string = joined (List.map ofRemark remarks)

/// Where a check comes from. Another scheme's cite no theorem.
let source (cited: string) (standing: Standing) : string =
    match standing with
    | Standing.Promised -> "promised by the scheme"
    | Standing.Waived -> "waived by the scheme"
    | Standing.OfPaper
    | Standing.Own -> cited

let valueOf (finding: Judged.Finding) : string = Text.digits (defaultArg finding.Facts.Digits 6) finding.Value

let ofFinding (finding: Judged.Finding) : string = $"{finding.Claim}: {valueOf finding} ({finding.Detail})."

/// "0.063"; or an upper estimate, rounded up, with its two parts: "0.063 (0.06 ± 0.003)".
let ofBar (bar: Displays.Bar) : string =
    match bar.Measured with
    | Some measured when measured < bar.Value ->
        $"{Text.bound 3 bar.Value} ({Text.digits 3 measured} ± {Text.digits 2 (bar.Value - measured)})"
    | Some _ -> Text.bound 3 bar.Value
    | None -> Text.digits 3 bar.Value

/// The reason of a study with these runs, and its remedy. Where a run decides, its summary has said what to do already.
let ofStudy (runs: Judged.Run list) (study: Judged.Study) : string =
    match study.Facts.Remedy with
    | None -> study.Reason
    | Some remedy when runs |> List.exists (fun run -> run.Verdict = study.Verdict) ->
        joined [ study.Reason; RemedyWords.ofRemedy { remedy with Next = NextStep.Said "" } ]
    | Some remedy -> ofRemark (Remark.Said(study.Reason, RemedyWords.ofRemedy remedy))
