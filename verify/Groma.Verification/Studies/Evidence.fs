namespace Groma.Verification

open System
open System.Text.RegularExpressions

/// Making and combining evidence. A study passes only if it holds a judged claim, and all of them pass.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Evidence =
    /// Shows nothing.
    let empty: Evidence =
        { Convergence = []
          Claims = []
          Charts = []
          Maps = []
          ExtraRuns = []
          WrongSolvers = []
          Caveats = []
          TestsLimit = false
          Leads = []
          BarCharts = []
          Listings = []
          Texts = [] }

    /// Several pieces as one.
    let all (pieces: Evidence list) : Evidence =
        { Convergence = List.collect _.Convergence pieces
          Claims = List.collect _.Claims pieces
          Charts = List.collect _.Charts pieces
          Maps = List.collect _.Maps pieces
          ExtraRuns = List.collect _.ExtraRuns pieces
          WrongSolvers = List.collect _.WrongSolvers pieces
          Caveats = List.collect _.Caveats pieces
          TestsLimit = List.exists _.TestsLimit pieces
          Leads = List.collect _.Leads pieces
          BarCharts = List.collect _.BarCharts pieces
          Listings = List.collect _.Listings pieces
          Texts = List.collect _.Texts pieces }

    /// A convergence table with its plot. Each quantity is a column, and all must be on the same levels.
    let table (title: string) (quantities: Quantity list) : Evidence =
        match
            quantities
            |> List.map (fun quantity -> quantity.Over.Parameter, List.map fst quantity.Over.Points)
            |> List.distinct
        with
        | [ parameter, levels ] ->
            { empty with
                Convergence =
                    [ { Title = title
                        Parameter = parameter
                        Levels = Array.ofList levels
                        Along = Some quantities.Head.Over.Along |> Option.filter (List.isEmpty >> not)
                        Columns = List.map Quantity.column quantities } ] }
        | _ -> Input.refuse $"The table {Text.excerpt title} needs one quantity or more, all on the same levels."

    /// A claim with a verdict of your own. One whose value is not finite cannot pass.
    let finding (claim: Finding) : Evidence =
        let isVoid = not (Double.IsFinite claim.Value) && claim.Verdict <> Verdict.Inconclusive

        { empty with
            Claims = [ Views.toFinding (if isVoid then { claim with Verdict = Verdict.Fail } else claim) ] }

    /// Numbers are rounded in reports, which must not seem to say otherwise than the verdict. The value gets six digits and the
    /// others theirs, and all get as many more as that takes. The room is a function of the numbers so rounded.
    let private judged (claim: string) (value: float) (room: (int -> float -> float) -> float) (detail: int -> string) =
        let holds (round: int -> float -> float) = room round >= 0.0 && Double.IsFinite(room round)
        let verdict = holds (fun _ x -> x)

        let shown (more: int) (digits: int) (x: float) =
            if Double.IsFinite x then float (Text.digits (min 17 (digits + more)) x) else x

        let more = defaultArg ([ 0..15 ] |> List.tryFind (fun more -> holds (shown more) = verdict)) 15
        let stated = finding { Claim = claim; Value = value; Verdict = Verdict.ofBool verdict; Detail = detail more }

        if more = 0 then
            stated
        else
            { stated with
                Claims = [ { stated.Claims.Head with Facts.Digits = Some(min 17 (6 + more)) } ] }

    let private withDigits (count: int) (value: float) = Text.digits (min 17 count) value

    /// Claims that value ≤ bound. Like the next two, it fails on anything that is not finite.
    let atMost (claim: string) (value: float) (bound: float) : Evidence =
        judged claim value (fun round -> round 4 bound - round 6 value) (fun more ->
            $"at most {withDigits (4 + more) bound}")

    /// Claims that value ≥ bound.
    let atLeast (claim: string) (value: float) (bound: float) : Evidence =
        judged claim value (fun round -> round 6 value - round 4 bound) (fun more ->
            $"at least {withDigits (4 + more) bound}")

    /// Claims that |value − expected| ≤ within.
    let near (claim: string) (value: float) (expected: float) (within: float) : Evidence =
        judged claim value (fun round -> round 2 within - abs (round 6 value - round 9 expected)) (fun more ->
            $"within {withDigits (2 + more) within} of {withDigits (9 + more) expected}")

    /// Reports a number, and claims only that it is finite.
    let observed (name: string) (value: float) : Evidence =
        finding { Claim = name; Value = value; Verdict = Verdict.NotApplicable; Detail = "observed only" }

    let internal verdicts (evidence: Evidence) : Verdict list =
        [ for table in evidence.Convergence do
              yield! table.Columns |> List.map _.Verdict
          yield! evidence.Claims |> List.map _.Verdict ]

    let internal changed
        (column: Judged.Column -> Judged.Column)
        (claim: Judged.Finding -> Judged.Finding)
        (evidence: Evidence)
        =
        { evidence with
            Convergence =
                [ for table in evidence.Convergence -> { table with Columns = List.map column table.Columns } ]
            Claims = List.map claim evidence.Claims }

    let private withRoles (change: ClaimRole -> ClaimRole) =
        changed
            (fun column -> { column with Facts = { column.Facts with Role = change column.Facts.Role } })
            (fun claim -> { claim with Facts = { claim.Facts with Role = change claim.Facts.Role } })

    /// What the report leads with if one of these claims does not pass: a sentence on what that means, and one on what to do.
    let otherwise (cause: string) (remedy: string) (evidence: Evidence) : Evidence =
        evidence
        |> withRoles (fun role ->
            if role.Cause.IsSome then role else { role with Cause = Some cause; Remedy = Some remedy })

    /// Tells findings apart from others of the same wording in one study.
    let internal about (subject: string) : Evidence -> Evidence =
        changed id (fun claim -> { claim with Claim = $"{subject}. {claim.Claim}" })

    /// Something that a pass does not show, though one might think so. The verdict line says "Not shown:" and this.
    let notShown (what: string) : Evidence = { empty with Caveats = [ what ] }

    let internal ofLimit (evidence: Evidence) : Evidence = { evidence with TestsLimit = true }

    /// Has these findings end in the command that runs a case file of the study's: `groma run`, that file in the output
    /// folder, and these options.
    let withReplay (file: string) (options: string list) (evidence: Evidence) : Evidence =
        evidence
        |> changed id (fun claim -> { claim with Facts.Case = Some { CaseToRun.File = file; Options = options } })

    let internal saying (sentence: string) : Evidence = { empty with Leads = [ sentence ] }

    /// Gives these findings an id, by which `groma compare` pairs them even if they are reworded. Their wording then no longer
    /// makes them timings. One that has an id already keeps it after a slash, so "coarse" and "error" make "coarse/error".
    let withId (name: string) (evidence: Evidence) : Evidence =
        if String.IsNullOrWhiteSpace name then
            Input.refuse "The id of a finding cannot be blank."

        evidence
        |> changed id (fun claim ->
            { claim with
                Facts.Id = Some(String.concat "/" (name :: Option.toList claim.Facts.Id))
                Facts.Kind = if claim.Facts.Kind.IsPresumedTiming then FindingKind.Plain else claim.Facts.Kind })

    let private ofKind (kind: FindingKind) =
        changed id (fun claim -> { claim with Facts = { claim.Facts with Kind = kind } })

    /// States that these findings are timings, whose values `groma compare` ignores.
    let asTimings (evidence: Evidence) : Evidence = ofKind FindingKind.Timing evidence

    /// States that they are results, whose values it judges whatever their names and however small they are.
    let asResults (evidence: Evidence) : Evidence = ofKind FindingKind.Result evidence

    /// Evidence that rests on a premise, such as a fine enough reference. If that fails, nothing is shown either way;
    /// and the premise alone shows nothing.
    let provided (premise: Evidence) (evidence: Evidence) : Evidence =
        let isMet (verdict: Verdict) = verdict = Verdict.Pass || verdict = Verdict.NotApplicable
        let undecided (verdict: Verdict) = if verdict = Verdict.NotApplicable then verdict else Verdict.Inconclusive
        let premised = withRoles (fun role -> { role with IsPremise = true }) premise

        if List.forall isMet (verdicts premise) then
            all [ evidence; premised ]
        else
            let unmet = premise.Claims |> List.filter (fun claim -> not (isMet claim.Verdict))
            let why = String.concat " " ("a premise is not met." :: List.map Words.ofFinding unmet)

            let stated =
                unmet |> List.map _.Facts.Role |> List.tryFind _.Cause.IsSome |> Option.defaultValue ClaimRole.Plain

            all [ evidence; premised ]
            |> changed
                (fun one ->
                    if one.Verdict.IsNotApplicable then
                        one
                    else
                        { one with Verdict = Verdict.Inconclusive; Reason = $"{one.Reason} But {why}" })
                (fun one -> { one with Verdict = undecided one.Verdict })
            |> withRoles (fun role ->
                { role with
                    Cause = Some(defaultArg stated.Cause $"Nothing is shown, since {why}")
                    Remedy = stated.Remedy })

    /// The table of Probe.errors or Probe.nodalErrors, in which every norm must show the same. It rests on the truth being good enough.
    let errors (title: string) (expectation: Expectation) (levels: Levels<Errors>) : Evidence =
        let finest = levels.Finest

        let norm (name: string) (pick: Errors -> float) =
            { Quantity.error name pick levels with
                Demand = expectation
                MayVanish = (Demand.Of expectation).IsAtLeast }
        // A density is a difference quotient.
        let ofDensity name pick = norm name pick |> Quantity.withRoundOff (2.0 * float finest.Mesh * levels.RoundOff)
        let negligible = Double.MaxNumber(finest.Sup / 100.0, levels.RoundOff)

        [ norm (if finest.IsNodal then "sup over the nodes" else "sup over (t, x)") _.Sup
          norm "L¹" _.L1
          norm "L²" _.L2
          ofDensity "densities in L¹" _.DensityL1
          ofDensity "densities in L²" _.DensityL2 ]
        |> table title
        |> provided (
            all
                [ match finest.OfReference with
                  | None -> ()
                  | Some { Largest = error } ->
                      atMost
                          "The spectral solution's own error, estimated by a coarser solve, is below 1% of the finest error"
                          error
                          negligible
                      |> withId "reference-error"
                      |> otherwise
                          $"The reference's own error, {Text.digits 2 error}, is not below 1%% of the finest error, so nothing is shown."
                          "Refine it with Truth.resolved or Truth.within, or leave out the finest level. For rough data take Truth.automatic; at walls, judge L¹ alone."
                  match finest.AtStart with
                  | None -> ()
                  | Some gap ->
                      atMost
                          "The exact solution starts from the run's data, smoothed or not as the case says; their gap is below 1% of the finest error"
                          gap
                          negligible
                      |> withId "initial-gap"
                      |> otherwise
                          $"The exact solution starts {Text.digits 2 gap} from the run's data, so nothing is shown."
                          "Give the case the exact solution's first values, with Smoothing.Sampled." ]
        )

    /// A line chart: a name and (x, y) points for each line, joined in the order given.
    let chart
        (title: string)
        (xLabel: string)
        (yLabel: string)
        (lines: (string * (float * float) list) list)
        : Evidence =
        { empty with Charts = [ Plots.ofLines false title xLabel yLabel lines ] }

    /// The same with both axes logarithmic.
    let logChart
        (title: string)
        (xLabel: string)
        (yLabel: string)
        (lines: (string * (float * float) list) list)
        : Evidence =
        { empty with Charts = [ Plots.ofLines true title xLabel yLabel lines ] }

    /// The mean of several curves at the same x, between lines one standard deviation above and below it.
    let ensemble (title: string) (xLabel: string) (yLabel: string) (members: (float * float) list list) : Evidence =
        chart title xLabel yLabel (Plots.spread title members)

    /// Labelled numbers as bars on one scale.
    let bars (title: string) (rows: (string * float) list) : Evidence =
        { empty with
            BarCharts =
                [ { Title = title
                    Rows = [ for label, value in rows -> { Label = label; Value = value; Measured = None } ] } ] }

    /// Heatmaps over any two axes, side by side on one colour scale.
    let panels (title: string) (xLabel: string) (yLabel: string) (grids: Grid list) : Evidence =
        { empty with Maps = [ Plots.ofGrids title xLabel yLabel grids ] }

    /// Heatmaps of fields on the torus, from the Heatmap module.
    let heatmaps (title: string) (grids: Grid list) : Evidence = panels title "x1" "x2" grids

    /// A run that a computation made by itself. It counts like the study's other runs.
    let run (result: RunResult) : Evidence = { empty with ExtraRuns = [ Views.toRun result ] }

    /// Such a run, and a claim that it decides. The claim's detail comes after the run's summary.
    let decidedBy (result: RunResult) (claim: Finding) : Evidence =
        let stated = (finding { claim with Detail = $"{result.Summary} {claim.Detail}" }).Claims.Head
        { run result with Claims = [ { stated with Facts.OwnDetail = Some claim.Detail } ] }

    /// Wrong solvers, drawn as a matrix against the checks of the study's runs.
    let faults (results: FaultResult list) : Evidence = { empty with WrongSolvers = results }

    /// A text file in a subfolder of the output folder, such as "data/loop.csv".
    let file (name: string) (text: string) : Evidence =
        if not (Regex.IsMatch(name, @"\A(?!(?i:tables|figures)/)[\w-]+(/\w[\w .-]*)+\z")) || name.Contains ".." then
            Input.refuse
                $"A study's file needs a plain name in a subfolder of its own, such as data/loop.csv, but is {Text.excerpt name}."

        { empty with Texts = [ name, text ] }
