/// The likely cause of a residual that does not pass.
module internal Groma.Verification.Hints

open System
open Groma.Solver

let private residualHolds (context: Context) (request: AuditRequest) (file: AuditedFile) =
    let source, replay = AuditedFile.source context.Inner request file
    use source = source
    let judge = Judge(source.Brief, Promises.terms request.Scheme [ Catalogue.residual ], source.Team)

    let holds () =
        judge.Tallies |> Array.forall _.FirstViolation.IsNone
        && judge.Doubt.IsNone
        && replay |> Option.forall _.Doubt.IsNone

    let untilItFails = { source with IsFinished = fun () -> source.IsFinished() || not (holds ()) }
    Driver(context.Inner, untilItFails, Some judge, [], (fun _ -> 0.0)).Run() |> ignore
    holds () && judge.Tallies.[0].Frames > 0 && (source.Doubt judge.Effects).IsNone

/// Another way to read the fields under which the residual passes.
let layout (context: Context) (request: AuditRequest) (file: AuditedFile) : string option =
    [ { SwapAxes = true; RemoveRamp = false },
      "with the axes swapped: the file seems to hold [frame, i, j]. Accept that with --swap-axes"
      { SwapAxes = false; RemoveRamp = true },
      "with the ramp L·x1 removed: the file seems to hold ρ, not its periodic part. Accept that with --remove-ramp"
      { SwapAxes = true; RemoveRamp = true },
      "with the axes swapped and the ramp L·x1 removed. Accept that with --swap-axes --remove-ramp"
      Trajectory.plainLayout, "when the file is read as it is. Leave out --swap-axes and --remove-ramp" ]
    |> List.tryFind (fun (layout, _) ->
        layout <> request.Layout && residualHolds context { request with Layout = layout } file)
    |> Option.map (fun (_, how) -> $"{Remedy.mark}The residual passes {how}.")

/// Another known scheme under which the residual passes.
let scheme (context: Context) (request: AuditRequest) (file: AuditedFile) : string option =
    Scheme.all
    |> List.tryFind (fun other ->
        other.IsKnown
        && other.Name <> request.Scheme.Name
        && residualHolds context { request with Scheme = other } file)
    |> Option.map (fun other -> $"{Remedy.mark}The residual passes with --scheme {other.Name}.")

let private framesInto (request: AuditRequest) (file: AuditedFile) (step: int) =
    let index = Array.IndexOf(file.Steps, step)
    AuditedFile.frame request file (index - 1), AuditedFile.frame request file index

let private fault (brief: Brief) (residual: CheckResult) (stretches: (Frame * Frame) list) =
    let tolerance = 2.0 * Floats.largest (residual.Clauses |> List.map _.Tolerance)

    let named (before: Frame, after: Frame) =
        Set
            [ for fault in KnownFaults.matching brief tolerance before after ->
                  $"'{fault.Name}' ({fault.Description.TrimEnd '.'})" ]

    Some(Set.intersectMany (List.map named stretches))
    |> Option.filter (Set.isEmpty >> not)
    |> Option.map (fun names ->
        $"""{Remedy.mark}Look for a known mistake. The first and the worst failing steps match the known fault {String.Join(" or ", names)}.""")

let private tolerance (context: Context) (request: AuditRequest) (file: AuditedFile) =
    [ 1e-11; 1e-10; 1e-9; 1e-8 ]
    |> List.tryFind (fun looser ->
        looser > request.Tolerance && residualHolds context { request with Tolerance = looser } file)
    |> Option.map (fun looser ->
        $"{Remedy.mark}The residual would pass if the fixed point was stopped at {Text.exact looser}. If it was, say so with --tolerance.")

/// For a residual that fails in every layout.
let cause
    (context: Context)
    (request: AuditRequest)
    (file: AuditedFile)
    (brief: Brief)
    (residual: CheckResult)
    : string =
    let stretches =
        List.distinct [ residual.FirstViolation.Value; residual.Step.Value ]
        |> List.map (framesInto request file)

    let faults =
        if not request.Scheme.IsOfPaper then
            "known faults are those of the paper's scheme"
        elif stretches |> List.forall (fun (before, after) -> KnownFaults.canTry before after) then
            "no known fault matches"
        else
            "known faults are not tried at this size"

    let assumed =
        if stretches |> List.forall (fun (before, after) -> after.Step = before.Step + 1) then
            "If the frames skip steps, the file needs a dataset 'step'."
        else
            "The skipped steps were taken to be equal, as the times of the frames are."

    (if request.Scheme.IsOfPaper then fault brief residual stretches else None)
    |> Option.orElseWith (fun () -> tolerance context request file)
    |> Option.defaultValue
        $"No other layout passes, and {faults}. {Remedy.mark}{assumed} For a scheme of your own, use --scheme other."
