/// Results as JUnit XML. Whatever is undecided is a failure there, since JUnit has no such state.
module internal Groma.Reports.JUnit

open System
open System.Collections.Generic
open System.Xml
open System.Xml.Linq
open Groma.Verification

let private legal (text: string) =
    String.Join(
        "",
        [ for rune in text.EnumerateRunes() ->
              if rune.IsBmp && not (XmlConvert.IsXmlChar(char rune.Value)) then "\uFFFD" else string rune ]
    )

let private element (name: string) (attributes: (string * string) list) (children: XNode list) : XNode =
    XElement(XName.Get name, [ for key, value in attributes -> XAttribute(XName.Get key, legal value) ], children)

let private counts (cases: (string * Verdict * string) list) =
    let count verdicts =
        cases
        |> List.filter (fun (_, verdict, _) -> List.contains verdict verdicts)
        |> List.length
        |> string

    [ "tests", string cases.Length
      "failures", count [ Verdict.Fail; Verdict.Inconclusive ]
      "errors", "0"
      "skipped", count [ Verdict.NotApplicable ] ]

/// GitLab reads only the times of cases, and adds them up. So a suite's time goes to its first case, which stands for it.
let private suite (name: string, seconds: float, cases: (string * Verdict * string) list) =
    element "testsuite" ([ "name", name; "time", Text.order seconds ] @ counts cases)
    <| [ for index, (case, verdict, message) in List.indexed cases ->
             element
                 "testcase"
                 [ "classname", name; "name", case; "time", Text.order (if index = 0 then seconds else 0.0) ]
             <| match verdict with
                | Verdict.Pass -> []
                | Verdict.NotApplicable -> [ element "skipped" [ "message", message ] [] ]
                | _ ->
                    // GitLab shows the text, and neither attribute.
                    let text = XText(legal $"{Verdict.name verdict}: {message}")
                    [ element "failure" [ "type", Verdict.name verdict; "message", message ] [ text ] ] ]

/// Makes names differ that are equal together with the scope before them.
let private numbered (scoped: (string * string) list) : string list =
    Text.numbered (fun whole -> whole, "") [ for scope, name in scoped -> scope + name ]
    |> List.map2 (fun (scope: string, _) whole -> whole.Substring scope.Length) scoped

/// Jenkins cuts a class name at its last dot, so U+2024 stands in. GitLab keeps one case for each suite_class_name.
let private renamed (suites: (string * float * (string * Verdict * string) list) list) =
    // The first case tells a run from a study, which may share its name.
    let heads =
        [ for name, _, cases in suites do
              let kind, _, _ = List.head cases
              kind, (legal name).Replace('.', '\u2024') ]

    let names = numbered heads

    let caseNames =
        [ for name, (_, _, cases) in List.zip names suites do
              for case, _, _ in cases -> $"{name}_{name}_", legal case ]
        |> numbered
        |> Queue

    [ for name, (_, seconds, cases) in List.zip names suites ->
          name, seconds, [ for _, verdict, message in cases -> caseNames.Dequeue(), verdict, message ] ]

let render (results: Judged.Results) : string =
    let describe (check: Judged.Check) =
        $"""{defaultArg check.Reason ""} {if check.Frames > 0 then $"Margin {Problems.margin check} at {Problems.placeOf check}." else ""}"""
            .Trim()

    let outsideRuns = max 0.0 (results.Provenance.Seconds - (results.Runs |> List.sumBy _.Seconds))

    let suites =
        [ results.Title, outsideRuns, [ "verdict", results.Verdict, results.Summary ]
          for study in results.Studies do
              study.Name, 0.0, [ "study", study.Verdict, Explanation.reasonOf results study ]
          for run in results.Runs do
              Baseline.runName run,
              run.Seconds,
              ("run", run.Verdict, String.concat " " (run.Summary :: run.Notes))
              :: [ for check in run.Checks -> check.Id, check.Verdict, describe check ] ]

    let all = suites |> List.collect (fun (_, _, cases) -> cases)

    // Jenkins' schema, junit-10.xsd, counts skipped cases in each suite but not here.
    let totals = counts all |> List.filter (fun (key, _) -> key <> "skipped")

    let root =
        element
            "testsuites"
            ([ "name", results.Title; "time", Text.order results.Provenance.Seconds ] @ totals)
            (List.map suite (renamed suites))

    $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{root}\n"
