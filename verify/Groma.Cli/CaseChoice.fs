/// The case file of a command, under --set.
module internal Groma.Cli.CaseChoice

open System
open System.CommandLine
open Groma.Sessions
open Groma.Verification

let file: Argument<string> = Commands.file "CASE.toml" "The case file."

let set: Option<string[]> =
    Option<string[]>(
        "--set",
        HelpName = "NAME=VALUE",
        Description = "Another value of a parameter, or of L, M, N, steps, end or viscosity. It may be repeated."
    )

/// Each NAME=TEXT of a repeated option, with the name as the file spells it.
let assignments (parsed: ParseResult) (option: Option<string[]>) (source: CaseSource) : (string * string) list =
    let given = defaultArg (Option.ofObj (parsed.GetValue option)) [||]

    let all =
        [ for word in given ->
              match word.Split('=', 2, StringSplitOptions.TrimEntries) with
              | [| name; text |] when name <> "" && text <> "" -> CaseSource.nameOf option.Name name source, text
              | _ -> Input.refuse $"{option.Name} must be {option.HelpName}, but is {Text.excerpt word}." ]

    for name, count in List.countBy fst all do
        if count > 1 then Input.refuse $"{option.Name} gives {name} twice."

    all

let sourceAt (parsed: ParseResult) (path: string) : CaseSource =
    let text, notes = TextFile.read path
    List.iter Exit.note notes
    let source = CaseSource.ofText path text
    { source with Settings = assignments parsed set source }

/// The options that give a file its settings.
let settingWords (source: CaseSource) : string list =
    source.Settings |> List.collect (fun (name, text) -> [ set.Name; $"{name}={text}" ])

/// A file and its settings on a command line.
let words (source: CaseSource) : string list = source.Path :: settingWords source

/// Runs an action on all that a file holds. A refusal of one of its keys names the line.
let withSource (source: CaseSource) (action: Experiment -> int) : int =
    let experiment = Experiment.ofSource source
    List.iter Exit.note experiment.Read.Notes
    CaseSource.locating source (fun () -> action experiment)

let withExperiment (parsed: ParseResult) (action: Experiment -> int) : int =
    withSource (sourceAt parsed (Commands.path parsed file)) action

/// The same for a command that solves one case to its end, and judges no conditions.
let withPlainCase (command: string) (parsed: ParseResult) (action: Experiment -> int) : int =
    withExperiment parsed (fun experiment ->
        Experiment.refuseUntil command experiment
        Experiment.refuseExact command experiment

        if not experiment.Checks.IsEmpty then
            Exit.note $"{command} does not judge the conditions under [checks]; run and sweep do."

        action experiment)
