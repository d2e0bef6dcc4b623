/// The likely cause of a residual that does not pass.
module internal Groma.Verification.Hints

open System
open Groma.Solver

let private residualHolds (context: Context) (request: AuditRequest) (file: AuditedFile) =
    let source, replay = AuditedFile.source context.Inner request file
    use source = source
    let judge = Judge(source.Brief, Promises.terms request.Scheme file.Kernel [ Catalogue.residual ], source.Team)

    let holds () =
        judge.Tallies |> Array.forall _.FirstViolation.IsNone && replay |> Option.forall _.Doubt.IsNone

    let untilItFails = { source with IsFinished = fun () -> source.IsFinished() || not (holds ()) }
    let timeline = Timeline(source.Current(), Some judge, None, None)
    Driver(context.Inner, untilItFails, Some judge, timeline, [], (fun _ -> 0.0)).Run() |> ignore
    // A later step can settle the judge's doubt, so that counts only at the end.
    holds ()
    && judge.Doubt.IsNone
    && judge.Tallies.[0].Frames > 0
    && (source.Doubt judge.Effects).IsNone

/// Another way to read the fields under which the residual passes.
let layout (context: Context) (request: AuditRequest) (file: AuditedFile) : Remark option =
    [ for swap, ramp in [ true, false; false, true; true, true; false, false ] -> { SwapAxes = swap; RemoveRamp = ramp } ]
    |> List.tryFind (fun layout ->
        layout <> request.Layout && residualHolds context { request with Layout = layout } file)
    |> Option.map (fun layout -> Remark.LayoutPasses(layout.SwapAxes, layout.RemoveRamp))

/// Another known scheme under which the residual passes.
let scheme (context: Context) (request: AuditRequest) (file: AuditedFile) : Remark option =
    Scheme.all
    |> List.tryFind (fun other ->
        other.IsKnown
        && other.Name <> request.Scheme.Name
        && (other.Obstacle file.Kernel.Terms).IsNone
        && residualHolds context { request with Scheme = other } file)
    |> Option.map (fun other -> Remark.SchemePasses other.Name)

let private framesInto (request: AuditRequest) (file: AuditedFile) (step: int) =
    let index = Array.IndexOf(file.Steps, step)
    AuditedFile.frame request file (index - 1), AuditedFile.frame request file index

let private fault (scheme: Scheme) (brief: Brief) (residual: Judged.Check) (stretches: (Frame * Frame) list) =
    let tolerance = 2.0 * Floats.largest (residual.Clauses |> List.map _.Tolerance)

    let matched (before: Frame, after: Frame) =
        Set
            [ for fault in KnownFaults.matching scheme brief tolerance before after ->
                  { Name = fault.Name; Description = fault.Description; CaughtBy = [ residual.Id ] } ]

    // A smaller miss is matched by the right scheme too, and so by every fault that does little.
    let isClearMiss = residual.Clauses |> List.exists (fun clause -> clause.Value > tolerance)

    Some(Set.intersectMany (List.map matched stretches))
    |> Option.filter (fun faults -> isClearMiss && not faults.IsEmpty)
    |> Option.map (List.ofSeq >> Remark.KnownFault)

let private tolerance (context: Context) (request: AuditRequest) (file: AuditedFile) =
    [ 1e-11; 1e-10; 1e-9; 1e-8 ]
    |> List.tryFind (fun looser ->
        looser > request.Tolerance && residualHolds context { request with Tolerance = looser } file)
    |> Option.map Remark.TolerancePasses

/// For a residual that fails in every layout.
let cause
    (context: Context)
    (request: AuditRequest)
    (file: AuditedFile)
    (brief: Brief)
    (residual: Judged.Check)
    : Remark =
    let stretches =
        List.distinct [ residual.FirstViolation.Value; residual.Step.Value ]
        |> List.map (framesInto request file)

    let search =
        if (KnownFaults.ofScheme request.Scheme).IsEmpty || not file.Kernel.Terms.IsPlain then
            FaultSearch.NoneForScheme
        elif stretches |> List.forall (fun (before, after) -> KnownFaults.canTry before after) then
            FaultSearch.NoneMatches
        else
            FaultSearch.TooLarge

    let skipsSteps = stretches |> List.exists (fun (before, after) -> after.Step <> before.Step + 1)

    fault request.Scheme brief residual stretches
    |> Option.orElseWith (fun () -> tolerance context request file)
    |> Option.defaultValue (
        if request.Scheme.IsDefined then Remark.NotOfDefinition else Remark.NoKnownCause(search, skipsSteps)
    )
