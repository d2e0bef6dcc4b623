/// Reports. Each is a function of the stored results alone.
[<RequireQualifiedAccess>]
module Groma.Reports.Report

open Groma.Verification

/// One self-contained page that works offline.
let html (results: Results) : string = ReportPage.render (Views.toResults results)

/// JUnit XML, with a test case for each check of each run and for each study.
let junit (results: Results) : string = JUnit.render (Views.toResults results)

/// A short Markdown summary.
let markdown (results: Results) : string = Summary.render (Views.toResults results)

let internal pageName = "index.html"

/// The files that every output folder holds beside results.json.
let internal standardFiles: (string * (Judged.Results -> string)) list =
    [ pageName, ReportPage.render; "junit.xml", JUnit.render; "summary.md", Summary.render ]

/// Every rendered file: its name in the output folder, and its text.
let internal files (results: Judged.Results) : (string * string) list =
    let tables =
        [ for index, study in List.indexed results.Studies do
              for k, table in List.indexed study.Tables -> StudyCharts.tableName index study k, table ]

    [ for name, render in standardFiles do
          name, render results
      for name, table in tables do
          for _, extension, write in Tables.formats do
              $"tables/{name}.{extension}", write [] table
      yield! Figures.files [ for name, table in tables -> name, table.Title ] (Charts.ofResults results) ]
