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

[<Tests>]
let tests =
    testList
        "JUnit's schema"
        [ test "passed, failed and skipped cases are written as Jenkins demands" {
              let results = resultsOf [ Study.ofCase Catalogue.all small ]
              let run = results.Runs.Head
              let verdicts = [ Verdict.Pass; Verdict.Fail; Verdict.Inconclusive; Verdict.NotApplicable ]
              let checks = [ for verdict in verdicts -> { run.Checks.Head with Verdict = verdict } ]
              let runs = [ for seconds in [ 1e-7; 12345.6789 ] -> { run with Checks = checks; Seconds = seconds } ]
              let root = XElement.Parse(inGerman (fun () -> JUnit.render { results with Runs = runs }))
              equal (Set schema.Keys) (set [ for element in root.DescendantsAndSelf() -> element.Name.LocalName ])
              equal [] (objections root)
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
