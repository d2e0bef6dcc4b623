/// Results as JUnit XML. Whatever is undecided is a failure there, since JUnit has no such state.
module internal Groma.Reports.JUnit

open System
open System.Xml
open System.Xml.Linq
open Groma.Verification

let private legal (text: string) =
    String.Join(
        "",
        [ for rune in text.EnumerateRunes() ->
              if rune.IsBmp && not (XmlConvert.IsXmlChar(char rune.Value)) then "\uFFFD" else string rune ]
    )

let private element (name: string) (attributes: (string * string) list) (children: XElement list) =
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

let private suite (name: string, seconds: float, cases: (string * Verdict * string) list) =
    element "testsuite" ([ "name", name; "time", Text.order seconds ] @ counts cases)
    <| [ for case, verdict, message in cases ->
             element "testcase" [ "classname", name; "name", case ]
             <| match verdict with
                | Verdict.Pass -> []
                | Verdict.NotApplicable -> [ element "skipped" [ "message", message ] [] ]
                | _ -> [ element "failure" [ "type", Verdict.name verdict; "message", message ] [] ] ]

let render (results: Judged.Results) : string =
    let describe (check: Judged.Check) =
        $"""{defaultArg check.Reason ""} {if check.Frames > 0 then $"Margin {Problems.margin check} at {Problems.placeOf check}." else ""}"""
            .Trim()

    let suites =
        [ results.Title, 0.0, [ "verdict", results.Verdict, results.Summary ]
          for study in results.Studies do
              study.Name, 0.0, [ "study", study.Verdict, study.Reason ]
          for run in results.Runs do
              Baseline.runName run,
              run.Seconds,
              ("run", run.Verdict, run.Summary)
              :: [ for check in run.Checks -> check.Id, check.Verdict, describe check ] ]

    let all = suites |> List.collect (fun (_, _, cases) -> cases)

    // Jenkins' schema, junit-10.xsd, counts skipped cases in each suite but not here.
    let totals = counts all |> List.filter (fun (key, _) -> key <> "skipped")

    let root =
        element
            "testsuites"
            ([ "name", results.Title; "time", Text.order results.Provenance.Seconds ] @ totals)
            (List.map suite suites)

    $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{root}\n"
