/// Assertions on which NaN fails (Expecto's own orderings pass it), files, and the command as a process.
[<AutoOpen>]
module internal Groma.Tests.Support

open System
open System.Diagnostics
open System.IO
open Expecto
open Groma.Verification

let equal expected actual = Expect.equal actual expected "The values must be equal"

let holds (claim: string) condition = Expect.isTrue condition claim

let near (expected: float) tolerance actual =
    holds $"Expected {expected} within {tolerance}, but got {actual}" (abs (actual - expected) <= tolerance)

let allNear (expected: float list) tolerance (actual: float seq) =
    equal expected.Length (Seq.length actual)
    Seq.iter2 (fun one -> near one tolerance) expected actual

let atMost (bound: float) actual = holds $"Expected at most {bound}, but got {actual}" (actual <= bound)

let mentions (part: string) (text: string) = Expect.stringContains text part "The text must say so"

let omits (part: string) (text: string) = holds $"The text must not hold {part}" (not (text.Contains part))

/// The message with which an action is refused.
let refusal (action: unit -> 'T) =
    match
        (try
            Ok(action ())
         with Input.Refused cause ->
             Error cause)
    with
    | Ok _ -> failtest "The input was accepted."
    | Error message -> message

let repository = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "../../.."))

let fixture (name: string) = Path.Combine(repository, "verify/Groma.Tests/Fixtures", name)

let caseFile (name: string) = Path.Combine(repository, "cases", name + ".toml")

/// A temporary folder.
type Sandbox() =
    let root = Directory.CreateTempSubdirectory("groma-test-").FullName

    member _.Path(name: string) = Path.Combine(root, name)
    member this.Read(name: string) = File.ReadAllText(this.Path name)
    member this.Has(name: string) = Path.Exists(this.Path name)
    member this.Results(name: string) = ResultsFile.load (this.Path name)

    member this.Write(name: string, text: string) =
        Storage.writeText (this.Path name) text
        this.Path name

    interface IDisposable with
        member _.Dispose() = Directory.Delete(root, true)

let inSandbox name (body: Sandbox -> unit) = testCase name (fun () -> using (new Sandbox()) body)

type Exited = { Code: int; Out: string; Error: string }

let tool = Path.Combine(repository, "verify/Groma.Cli/bin/Groma.Cli.dll")

let launch (box: Sandbox) (environment: (string * string) list) (program: string) (words: string list) =
    let info = ProcessStartInfo(program, words, WorkingDirectory = box.Path "")
    info.RedirectStandardOutput <- true
    info.RedirectStandardError <- true
    info.StandardOutputEncoding <- Text.Encoding.UTF8
    info.StandardErrorEncoding <- Text.Encoding.UTF8

    for name, value in environment do
        info.Environment.[name] <- value

    nonNull (Process.Start info)

let finish (child: Process) =
    use child = child
    let errors = child.StandardError.ReadToEndAsync()
    let out = child.StandardOutput.ReadToEnd()
    child.WaitForExit()
    { Code = child.ExitCode; Out = out; Error = errors.Result }

let start box words = launch box [] "dotnet" (tool :: words)

let exitsWith code (exited: Exited) =
    Expect.equal exited.Code code $"The exit code, after:\n{exited.Out}\n{exited.Error}"
    exited

/// Runs groma in a sandbox, demands an exit code, and returns its output: that of the errors for exit 2.
let groma box code words =
    let exited = finish (start box words) |> exitsWith code
    omits "   at " exited.Error
    omits "\u001b" (exited.Out + exited.Error)
    if code = 2 then exited.Error else exited.Out

/// Floats.onNodes is inline, and so out of reach of another assembly.
let onNodes n f = Array.init (n * n) (fun node -> f (node % n) (node / n): float)

let literalStress regularisation n m plus minus =
    Literal.convolve n (Literal.kernel regularisation ModelTerms.plain n m) (Floats.subtract plus minus)

/// A small case in which every part of the scheme matters.
let small = FaultStudy.probes.Head

let stepperOf (fault: Fault) = PlainSolver.implementation fault.Name fault.Plain.Value

let checkOf id (run: Judged.Run) = run.Checks |> List.find (fun check -> check.Id = id)

let resultsOf studies = Views.toResults (Testing.results "A test" studies)

/// Single runs, with the facts behind their results.
module Ran =
    let check checks case = Views.toRun (Run.check checks case)
    let checkWith solver checks case = Views.toRun (Run.checkWith solver checks case)

    let measure solver checks probe case =
        let run, measured = Run.measure solver checks probe case
        Views.toRun run, measured

let remarks (isMeant: Remark -> bool) (run: Judged.Run) =
    holds
        $"Another remark was expected than: {run.Summary} {run.Notes}"
        (List.exists isMeant (run.Facts.Summary @ run.Facts.Notes))

let faultsNamed (run: Judged.Run) =
    [ for note in run.Facts.Notes do
          match note with
          | Remark.KnownFault faults -> yield! faults |> List.map _.Name
          | _ -> () ]

let begun (plan: Plan) = Plan.unfinished 1 (Plan.identity plan) plan

/// The results of a plan, and its files.
let concluded (plan: Plan) =
    let finished = Scheduler.run 1 (fun _ -> Context.Plain) (Cancellation.current ()) (Scheduler.slots plan.Studies)
    Plan.conclude "" plan finished (begun plan)

/// The results as if they had been asked for in another way.
let invoked (change: Invocation -> Invocation) (results: Judged.Results) =
    { results with Facts = { results.Facts with Invocation = change results.Invocation } }

/// The trajectory that a solver leaves of a case.
let written (box: Sandbox) (solver: Solver) (case: Case) =
    let prepared = Prepared.ofOutline (solver.Outline case)
    use writer = new TrajectoryWriter(prepared, solver.Scheme, box.Path $"{System.Guid.NewGuid()}.frames", None)

    let plan =
        { RunRequest.Standard with
            Checks = None
            Solver = solver
            Recorders = [ writer.Recorder ] }

    let _, last = Runner.run Context.Plain plan prepared
    Storage.writeAtomically (box.Path "run.h5") (fun file -> writer.Finish(last, file))
    box.Path "run.h5"

/// All frames of one species in a trajectory, changed by a function, as a dataset to write.
let framesOf (path: string) (species: Groma.Solver.Species) (change: float[] -> 'T[]) =
    use given = Trajectory.read path
    let frames = Array.init given.Times.Length (given.Frame Trajectory.plainLayout)
    let shape = [| uint64 frames.Length; uint64 given.N; uint64 given.N |]
    PureHDF.H5Dataset(change (frames |> Array.collect _.Of(species)), fileDims = shape)

/// Only what a trajectory must hold, as a user would copy it from another, and what the function adds.
let bareCopy (box: Sandbox) (path: string) (add: PureHDF.H5File -> unit) =
    use given = Trajectory.read path
    let file = PureHDF.H5File()
    file.["rho_plus"] <- framesOf path Groma.Solver.Species.Plus id
    file.["rho_minus"] <- framesOf path Groma.Solver.Species.Minus id
    file.["t"] <- given.Times
    file.["a"] <- given.Applied
    file.Attributes.["M"] <- given.M
    file.Attributes.["L"] <- given.L
    add file
    file.Write(box.Path "copy.h5")
    box.Path "copy.h5"

let studyOf study = (resultsOf [ study ]).Studies.Head

let passes (study: Judged.Study) = Expect.equal study.Verdict Verdict.Pass study.Reason

/// Each finding has an id of its own, and so a kind that its wording does not decide.
let identifiesFindings (study: Judged.Study) =
    for id, findings in study.Findings |> List.groupBy _.Facts.Id do
        let place = $"'{findings.Head.Claim}' in '{study.Name}'"
        holds $"{place} needs an id of its own" (id.IsSome && findings.Length = 1)
        holds $"{place} needs a stated kind" (not findings.Head.Facts.Kind.IsPresumedTiming)

let firstColumn (study: Judged.Study) = study.Tables.Head.Columns.Head

let columnOf measure h floor name expectation numbers =
    Columns.create name expectation (Sequence.Of(measure, h, floor, numbers))

/// A column of errors at levels that count like N.
let errorColumn name floor expectation (points: (float * float) list) =
    Levels.ofList "N" points
    |> Quantity.error name id
    |> Quantity.withRoundOff floor
    |> Quantity.demanding expectation

let timeless (run: Judged.Run) = Json.write { run with Seconds = 0.0 }

/// Every number of the results that does not depend on the clock or the machine.
let numbers (results: Judged.Results) =
    List.map timeless results.Runs
    @ List.map Json.write results.Studies
    @ [ Verdict.name results.Verdict ]

let inGerman (action: unit -> 'T) =
    let before = Globalization.CultureInfo.CurrentCulture
    let german = Globalization.CultureInfo.InvariantCulture.Clone() :?> Globalization.CultureInfo
    // Built by hand, so that it does not need the system's locale data.
    german.NumberFormat.NumberDecimalSeparator <- ","
    german.NumberFormat.NumberGroupSeparator <- "."
    Globalization.CultureInfo.CurrentCulture <- german

    try
        action ()
    finally
        Globalization.CultureInfo.CurrentCulture <- before

/// The same text as editors on other systems save it.
let encodings (text: string) =
    let marked (encoding: Text.Encoding) = Array.append (encoding.GetPreamble()) (encoding.GetBytes text)

    [ "UTF-8 with a mark", marked Text.Encoding.UTF8
      "UTF-16", marked Text.Encoding.Unicode
      "big-endian UTF-16", marked Text.Encoding.BigEndianUnicode
      "UTF-16 without a mark", Text.Encoding.Unicode.GetBytes text
      "CRLF", Text.Encoding.UTF8.GetBytes(text.Replace("\n", "\r\n"))
      "CR", Text.Encoding.UTF8.GetBytes(text.Replace('\n', '\r')) ]

/// Unsmoothed jumps, of which one is oblique.
let crossingWalls =
    { Cases.blank with
        Stress = Stress.Formula "0.3"
        Plus = Field.Formula "0.5 - mod(x1 + x2, 1)"
        Minus = Field.Formula "0.5 - mod(x1 - 0.3, 1)"
        Smoothing = Smoothing.Sampled
        N = 32
        End = 0.5
        Steps = Steps.Count 64 }
