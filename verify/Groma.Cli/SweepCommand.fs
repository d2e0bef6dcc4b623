/// groma sweep: refining a case, and varying its parameters.
module internal Groma.Cli.SweepCommand

open System
open System.CommandLine
open System.Text.RegularExpressions
open Groma.Reports
open Groma.Sessions
open Groma.Verification

let expect =
    Options.text "--expect" "P|exact" "The order that the finest levels must show; or that all errors are round-off."

let atLeast = Options.text "--at-least" "P" "The least order that they must show; any higher one will do."

let within = Options.text "--within" "W" "How far from P the order may be. The default is 0.1."

/// The default of --within. It is a convention: 1.9 passes for order 2, and orders that differ by 1/4 are still told apart.
let defaultWindow: float = 0.1

let expected (parsed: ParseResult) : Expectation option =
    match Options.value parsed expect, Options.positive parsed within with
    | Some _, _ when (Options.value parsed atLeast).IsSome -> Input.refuse "Give either --expect or --at-least."
    | None, slack when (Options.value parsed atLeast).IsSome ->
        Options.positive parsed atLeast
        |> Option.map (fun order -> Expectation.atLeastWithin order (defaultArg slack defaultWindow))
    | None, Some _ -> Input.refuse "--within needs --expect or --at-least."
    | Some word, window when word.Equals("exact", StringComparison.OrdinalIgnoreCase) ->
        if window.IsSome then
            Input.refuse "--within has no use with --expect exact."
        else
            Some Expectation.exact
    | _, window ->
        Options.number parsed expect "a positive number, or exact" (fun order -> order > 0.0)
        |> Option.map (fun order -> Expectation.Order(order, defaultArg window defaultWindow))

let private levelsOf (option: Option<string>) (given: string) =
    [ for word in given.Split(',', StringSplitOptions.TrimEntries) ->
          match Double.TryParse(word, Globalization.NumberStyles.Float, Globalization.CultureInfo.InvariantCulture) with
          | true, level when level = floor level && level >= 1.0 && level <= float Limits.steps -> int level
          | _ -> Options.refuse option "whole numbers from 1 up, such as 16,32,64" given ]

let private vary =
    Option<string[]>(
        "--vary",
        HelpName = "NAME=V1,V2,...",
        Description =
            $"Run for each value of a parameter; 1..20 is a range of whole numbers. Repeated, it makes a grid of up to {Text.whole GridStudy.mostRuns} runs."
    )

let private against =
    Options.text
        "--against"
        "truth|real-model"
        "Errors in place of differences: against the true solution with the run's weights, or with no regularisation."

let private valuesOf (name: string) (text: string) =
    let ofWord (word: string) =
        let range = Regex.Match(word, @"\A(-?[0-9]{1,9})\s*\.\.\s*(-?[0-9]{1,9})\z")

        match Formula.parse Formula.asFunction [] word with
        | _ when range.Success && int range.Groups.[1].Value <= int range.Groups.[2].Value ->
            let first, last = float range.Groups.[1].Value, float range.Groups.[2].Value
            GridStudy.requireAffordable [ last - first + 1.0 ]
            [ first..last ]
        | Ok value when Double.IsFinite(value ()) -> [ value () ]
        | _ ->
            Input.refuse
                $"--vary {name} must list numbers such as 0.1,0.2,1/3 or a range such as 1..20, but has {Text.excerpt word}."

    let values = text.Split(',', StringSplitOptions.TrimEntries) |> List.ofArray |> List.collect ofWord

    // Runs go by their values, to twelve digits.
    for value, count in List.countBy (Text.digits 12) values do
        if count > 1 then
            Input.refuse $"--vary {name} has {value} twice. Decimals need a point."

    values

let private refuseOverlap (source: CaseSource) (varied: string list) (axes: Parameter list) =
    let claims =
        [ for name, _ in source.Settings do
              name, "--set"
          for name in varied do
              name, "--vary"
          for axis in axes do
              Levels.label axis, $"--{Levels.label axis}" ]

    for name, options in List.groupBy fst claims do
        if options.Length > 1 then
            Input.refuse $"{snd options.[0]} and {snd options.[1]} both give {name}. Leave one out."

let command: Command * string =
    let axes =
        [ for name, parameter in SweepRecipe.parameters ->
              parameter,
              Options.text
                  name
                  "A,B,C"
                  $"The values of {Levels.label parameter}; an order needs three. Lists of one length go together." ]

    let accepted: Option list =
        [ yield! Seq.cast (List.map snd axes)
          vary
          CaseChoice.set
          against
          expect
          atLeast
          within
          yield! SolverChoice.options
          Options.shard
          yield! Options.running ]

    Commands.define
        "sweep"
        "Refine a case and estimate its order of convergence, or run it for many values of its parameters."
        "groma sweep case.toml --N 16,32,64,128 --expect 1"
        [ CaseChoice.file ]
        accepted
    <| fun parsed ->
        let options, source = Options.session parsed, CaseChoice.sourceAt parsed (Commands.path parsed CaseChoice.file)

        let recipe: SweepRecipe =
            { Source = source
              Axes =
                axes
                |> List.choose (fun (parameter, axis) ->
                    Options.value parsed axis |> Option.map (fun given -> parameter, levelsOf axis given))
              Varied = [ for name, text in CaseChoice.assignments parsed vary source -> name, valuesOf name text ]
              Against = Options.choice parsed against SweepRecipe.references
              Expectation = expected parsed
              Solver = SolverChoice.read parsed }

        refuseOverlap source (List.map fst recipe.Varied) (List.map fst recipe.Axes)

        CaseChoice.withSource (GridStudy.first recipe.Varied source) (fun _ ->
            let plan = SweepRecipe.plan true recipe
            Plan.validate plan.Studies |> ignore
            Session.run ReportFolders.renderer options (SweepRecipe.files recipe) plan)
