module Groma.Tests.JUnitSchemaTests

open System.Text.RegularExpressions
open System.Xml.Linq
open Expecto
open Groma.Reports
open Groma.Verification

/// Required attributes, optional ones, and children: the part of junit-10.xsd, the schema of Jenkins' xUnit plugin,
/// that Groma has use for. Where its versions differ, this is the stricter.
let private schema =
    Map
        [ "testsuites", ([], [ "name"; "time"; "tests"; "failures"; "errors" ], [ "testsuite" ])
          "testsuite", ([ "name"; "tests"; "failures"; "errors" ], [ "time"; "skipped" ], [ "testcase" ])
          "testcase", ([ "name" ], [ "classname"; "time" ], [ "failure"; "skipped" ])
          "failure", ([], [ "type"; "message" ], [])
          "skipped", ([], [ "type"; "message" ], []) ]

let rec private objections (element: XElement) =
    let name = element.Name.LocalName
    let required, optional, children = schema.[name]
    let attributes = Map [ for attribute in element.Attributes() -> attribute.Name.LocalName, attribute.Value ]

    [ for key in List.except attributes.Keys required do
          $"{name} lacks {key}"
      for KeyValue(key, value) in attributes do
          if not (List.contains key (required @ optional)) then $"{name} has {key}"

          if key = "time" && not (Regex.IsMatch(value, @"\A[0-9]+(\.[0-9]{1,3})?\z")) then
              $"{name} has the time {value}"
      for child in element.Elements() do
          if List.contains child.Name.LocalName children then
              yield! objections child
          else
              $"{name} holds {child.Name}" ]

let private attribute (name: string) (element: XElement) = (nonNull (element.Attribute(XName.Get name))).Value

let private sample = lazy (resultsOf [ Study.ofCase Catalogue.all small ])

/// The test cases of runs that have these names and checks, all inconclusive and without a reason.
let private casesOf (runs: (string * string list) list) =
    let run = sample.Value.Runs.Head

    let check id =
        { run.Checks.Head with
            Id = id
            Verdict = Verdict.Inconclusive
            Reason = None
            Frames = 0 }

    let runs = [ for name, ids in runs -> { run with Study = None; Name = name; Checks = List.map check ids } ]
    let root = XElement.Parse(JUnit.render { sample.Value with Title = "a"; Studies = []; Runs = runs })
    List.ofSeq (root.Descendants(XName.Get "testcase"))

let private namesOf runs =
    [ for case in casesOf runs do
          equal (attribute "name" (nonNull case.Parent)) (attribute "classname" case)
          attribute "classname" case, attribute "name" case ]

[<Tests>]
let tests =
    testList
        "JUnit's schema"
        [ test "passed, failed and skipped cases are written as Jenkins demands" {
              let results = sample.Value
              let run = results.Runs.Head
              let verdicts = [ Verdict.Pass; Verdict.Fail; Verdict.Inconclusive; Verdict.NotApplicable ]
              let checks = [ for verdict in verdicts -> { run.Checks.Head with Verdict = verdict } ]
              let runs = [ for seconds in [ 1e-7; 12345.6789 ] -> { run with Checks = checks; Seconds = seconds } ]
              let root = XElement.Parse(inGerman (fun () -> JUnit.render { results with Runs = runs }))
              equal (Set schema.Keys) (set [ for element in root.DescendantsAndSelf() -> element.Name.LocalName ])
              equal [] (objections root)
          }

          test "only repeats are numbered, and they take nobody's name" {
              namesOf [ "a", [ "x"; "x"; "run" ]; "a", [ "x" ]; "a [2]", [] ]
              |> equal
                  [ "a", "verdict"
                    "a", "run"
                    "a", "x"
                    "a", "x [2]"
                    "a", "run [2]"
                    "a [3]", "run"
                    "a [3]", "x"
                    "a [2]", "run" ]
          }

          test "no titles give GitLab one key twice, or Jenkins a dot to cut at" {
              let titles = [ "t = 0.5"; "t = 0\u20245"; "."; ""; "a"; "a_a"; "a [2]"; "b\u0001"; "b\u0002" ]

              let names =
                  namesOf [ for title in titles @ titles -> title, [ "x"; "a_a_x"; "verdict"; "\u0001"; "\u0002" ] ]

              equal (1 + 18 * 6) (set [ for suite, name in names -> $"{suite}_{suite}_{name}" ]).Count
              List.iter (fst >> omits ".") names
              equal ("t = 0\u20245", "run") names.[1]
          }

          test "a failure's text, which is all that GitLab shows, has the verdict and the reason" {
              mentions "inconclusive" (List.last (casesOf [ "a", [ "x" ] ])).Value

              let failed =
                  { sample.Value with
                      Verdict = Verdict.Fail
                      Summary = "1 < 2\u0001"
                      Studies = []
                      Runs = [] }

              equal "fail: 1 < 2\uFFFD" (XElement.Parse(JUnit.render failed)).Value
          }

          test "what the schema forbids is noticed" {
              """<testsuites skipped="0"><testsuite name="" tests="0" errors="0" time="1e-7"/><testcase/></testsuites>"""
              |> XElement.Parse
              |> objections
              |> equal
                  [ "testsuites has skipped"
                    "testsuite lacks failures"
                    "testsuite has the time 1e-7"
                    "testsuites holds testcase" ]
          } ]
