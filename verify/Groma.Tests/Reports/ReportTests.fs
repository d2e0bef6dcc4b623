/// What is written from results. The pages themselves are tried in a browser, by Groma.BrowserTests.
module Groma.Tests.ReportTests

open System.Text.Json
open System.Xml.Linq
open Expecto
open Groma.Reports
open Groma.Verification

let private hostile = "</script><b>&\"'|_%$\\ \u0001"

let private results =
    lazy
        resultsOf
            [ Study.ofCase Catalogue.all { small with Name = hostile }
              Study.ofCase Catalogue.all (CaseFile.read (caseFile "table-1-as-printed"))
              Sweep.toStudy { Sweep.over Parameter.Steps [ 20; 40 ] small with Name = hostile } ]

let private table name : ConvergenceTable =
    Mirror.copy
        (Evidence.table "" [ errorColumn name 0.0 KnownSolutions.firstOrder [ 8.0, 0.5; 16.0, 0.125 ] ])
            .Convergence.Head

[<Tests>]
let tests =
    testList
        "reports"
        [ test "results.json is strict and has the contract's fields" {
              use json = JsonDocument.Parse(Json.write results.Value)
              let root = json.RootElement
              equal (1, "fail") (root.GetProperty("format").GetInt32(), string (root.GetProperty "verdict"))
              let names (element: JsonElement) = [ for field in element.EnumerateObject() -> field.Name ]
              let has fields element = equal [] (List.except (names element) fields)
              has [ "version"; "commit"; "runtime"; "processor"; "seeds"; "cases" ] (root.GetProperty "provenance")
              has [ "name"; "verdict"; "order" ] (root.GetProperty("studies").[0])

              has
                  [ "id"; "verdict"; "reason"; "margin"; "tolerance"; "step"; "time"; "species"; "node" ]
                  (root.GetProperty("runs").[0].GetProperty("checks").[0])
          }

          test "reports are a function of the stored results alone, in any locale" {
              let stored = Json.read<Judged.Results> "" (Json.write results.Value)
              equal (Report.files results.Value) (inGerman (fun () -> Report.files stored))
          }

          test "a name stays text in the page" {
              omits "</script><b>" (ReportPage.render results.Value)
              mentions "&lt;/script&gt;&lt;b&gt;" (ReportPage.render results.Value)
          }

          test "JUnit is well formed, and counts what is undecided as a failure" {
              let root = nonNull (XDocument.Parse(JUnit.render results.Value)).Root
              let all (name: string) = List.ofSeq (root.Descendants(XName.Get name))
              let attribute (name: string) (element: XElement) = (nonNull (element.Attribute(XName.Get name))).Value
              equal (string (all "testcase").Length) (attribute "tests" root)
              equal (string (all "failure").Length) (attribute "failures" root)
              Expect.contains (all "failure" |> List.map (attribute "type")) "inconclusive" "The sweep of two levels"

              Expect.contains
                  (all "testsuite" |> List.map (attribute "name"))
                  (hostile.Replace('\u0001', '\uFFFD'))
                  "The name"
          }

          test "the summary leads with the verdict and what failed" {
              let summary = Summary.render results.Value
              Expect.stringStarts summary "# FAIL" "The first line"
              mentions "left the theorems' hypotheses" summary
              omits "<b>" summary
          }

          test "tables export with their names inert" {
              equal "N,\"'=a,\"\"b\",\"'=a,\"\"b order\"\n8,0.5,\n16,0.125,2\n" (Tables.csv (table "=a,\"b"))
              mentions @"| N | a\|\<b\>\* | order |" (Tables.markdown (table "a|<b>*"))

              mentions
                  @"N & \textbackslash{}input\{x\} 5\% \& $\rho$ & order \\"
                  (Tables.latex (table @"\input{x} 5% & ρ"))

              mentions @"$16$ & $1.2500 \times 10^{-1}$ & $2.000$ \\" (Tables.latex (table ""))
          }

          test "the reproducing command quotes what a shell would run" {
              equal @"groma run 'a b'\''$(c).toml'" (Text.commandLine [ "groma"; "run"; "a b'$(c).toml" ])
          }

          inSandbox "the history names the first run in which something changed" (fun box ->
              let night (day: int) (change: Judged.Results -> Judged.Results) =
                  let dated = { results.Value with Judged.Results.Provenance.Started = $"2030-01-0{day}T00:00:00Z" }
                  box.Write($"night {day}/results.json", Json.write (change dated)) |> ignore

              let lost (results: Judged.Results) = { results with Studies = [] }
              List.iter2 night [ 1; 2; 3; 4 ] [ id; id; lost; lost ]
              box.Write("night 3/index.html", "") |> ignore
              box.Write("broken/results.json", "{") |> ignore
              groma box 0 [ "report"; "." ] |> ignore
              mentions "something changed is <a href=\"night%203/index.html\"" (box.Read "index.html")
              mentions "broken is left out" (box.Read "index.html")) ]
