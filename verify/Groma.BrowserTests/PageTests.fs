module Groma.BrowserTests.PageTests

open System.IO
open Expecto
open Groma.BrowserTests.Browser
open Groma.Reports
open Groma.Verification
open Microsoft.Playwright

let private hostile = "</script><img src=x onerror=\"window.ran=1\"><b>bold</b> &amp;"

let private small = FaultStudy.probes.Head

let private everyKind =
    lazy
        Testing.results
            "Every kind of chart"
            [ Study.ofCase Catalogue.all small
              KnownSolutions.linearDecay ()
              OrderLimit.errorMap Scale.Quick
              Studies.faults () ]

let private named =
    lazy
        let check = Check.create hostile hostile (fun seen -> [ Comparison.atMost hostile seen.Frame.Time 0.3 0.0 ])

        Testing.results
            hostile
            [ Study.ofCase [ check ] { small with Name = hostile }
              Sweep.toStudy { Sweep.over Parameter.Steps [ 20; 40; 80 ] small with Name = hostile }
              Work.compute hostile ignore
              |> Work.map (fun () ->
                  let levels = Levels.ofList hostile [ 0.4, 1.4; 0.2, 1.2; 0.1, 1.1 ]

                  Evidence.all
                      [ Evidence.table hostile [ Quantity.value hostile id levels ]
                        Evidence.observed hostile 1.0
                        Evidence.chart hostile hostile hostile [ hostile, levels.Points; "other", levels.Points ]
                        Evidence.heatmaps hostile [ Heatmap.ofField hostile [| 1.0; 2.0; 3.0; 4.0 |] ] ])
              |> Study.define hostile
              |> Study.describe hostile ]

let private count (page: IPage) (selector: string) = wait (page.Locator(selector).CountAsync())

let private text (page: IPage) (selector: string) = wait (page.Locator(selector).First.InnerTextAsync())

let private ask (page: IPage) (question: string) = Expect.isTrue (wait (page.EvaluateAsync<bool> question)) question

let private onPage name (html: unit -> string) look =
    testCase name (fun () -> Expect.isEmpty (visit (html ()) look) "No error and no request")

let private report (results: Lazy<Results>) () = Report.html results.Value

let private saved (page: IPage) (button: ILocator) =
    File.ReadAllText(wait ((wait (page.RunAndWaitForDownloadAsync(fun () -> button.ClickAsync()))).PathAsync()))

let private onFirstScreen (page: IPage) (selector: string) =
    ask
        page
        $"(box => box.top >= 0 && box.height > 0 && box.bottom <= innerHeight)(document.querySelector('{selector}').getBoundingClientRect())"

let private onlyDecades =
    "(ticks => ticks.length > 1 && ticks.every(tick => /^(1|10.*)$/.test(tick.textContent)))([...document.querySelectorAll('div.plot')].filter(plot => plot.layout.yaxis.type == 'log').flatMap(plot => [...plot.querySelectorAll('.ytick text')]))"

let private allDrawn =
    "[...document.querySelectorAll('div.plot')].every(plot => plot.querySelector('.scatterlayer path, .heatmaplayer image'))"

let private noBrokenNumber =
    """(() => {
        const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = new Range();
        let seen = 0;
        while (walker.nextNode()) {
          if (walker.currentNode.parentElement.closest("script, svg")) continue;
          for (const found of walker.currentNode.data.matchAll(/\de-\d/g)) {
            range.setStart(walker.currentNode, found.index);
            range.setEnd(walker.currentNode, found.index + 4);
            if (range.getClientRects().length > 1) return false;
            seen++;
          }
        }
        return seen > 10;
      })()"""

let private sessions = System.Runtime.CompilerServices.ConditionalWeakTable<IPage, ICDPSession>()

/// A command of Chromium's own protocol.
let private send (page: IPage) (command: string) (arguments: (string * obj) list) =
    let session = sessions.GetValue(page, fun _ -> wait (page.Context.NewCDPSessionAsync page))
    wait (session.SendAsync(command, System.Collections.Generic.Dictionary(dict arguments))) |> ignore

[<Tests>]
let tests =
    testSequenced
    <| testList
        "pages"
        [ test "the watch notices an error and a request" {
              let troubles = visit "<img src='missing.png'><script>throw new Error('boom')</script>" ignore
              Expect.exists troubles _.Contains("boom") "The error"
              Expect.exists troubles _.EndsWith("missing.png") "The request"
          }

          onPage
              "the verdict comes first, and every chart is drawn within the page's width"
              (report everyKind)
              (fun page ->
                  Expect.equal (text page "body > header .verdict" |> _.ToLowerInvariant()) "✓ pass" "The verdict"
                  Expect.isGreaterThan (count page "div.plot") 15 "Charts"
                  Expect.equal (count page "table.matrix tbody tr") (Faults.all.Length + 1) "The matrix of faults"
                  ask page allDrawn

                  for width in [ 1280; 794; 390 ] do
                      finish (page.SetViewportSizeAsync(width, 800))

                      wait (page.WaitForFunctionAsync "() => document.documentElement.scrollWidth <= innerWidth")
                      |> ignore)

          onPage
              "a suite opens with its invariants and its orders, and its contents stay in reach"
              (report everyKind)
              (fun page ->
                  for width, height in [ 1366, 768; 390, 844 ] do
                      finish (page.SetViewportSizeAsync(width, height))
                      ask page "scrollTo(0, 0), true"
                      onFirstScreen page ".invariants"
                      if width > 1000 then onFirstScreen page ".glance .strip"
                      ask page "scrollTo(0, 3000), scrollY > 0"
                      onFirstScreen page ".contents summary")

          for name, study in
              [ "a run", Study.ofCase Catalogue.all small
                "a sweep", Sweep.toStudy (Sweep.over Parameter.Steps [ 20; 40; 80 ] small) ] do
              onPage
                  $"the first screen of {name} holds its picture, and no log axis labels a bare digit"
                  (report (lazy Testing.results name [ study ]))
                  (fun page ->
                      ask page onlyDecades

                      for width, height in [ 1366, 768; 390, 844 ] do
                          finish (page.SetViewportSizeAsync(width, height))
                          onFirstScreen page ".plot")

          onPage "the slider moves the densities through time" (report everyKind) (fun page ->
              let plot = page.Locator "figure:has(input)"
              let picture () = wait (plot.Locator(".heatmaplayer image").First.GetAttributeAsync "href")
              let before = picture ()
              finish (plot.Locator("input").PressAsync "Home")

              finish (
                  Assertions
                      .Expect(plot.Locator(".heatmaplayer image").First)
                      .Not.ToHaveAttributeAsync("href", string before)
              )

              Expect.notEqual (picture ()) before "The picture"
              Expect.equal (text page "figure:has(input) figcaption span") "The densities at t = 0" "The caption")

          onPage "the slider plays to the end, on one colour scale" (report everyKind) (fun page ->
              let figure = page.Locator "figure:has(input)"
              let top () = wait (figure.Locator(".plot").First.EvaluateAsync<float> "plot => plot.data[0].zmax")
              let last, before = text page "figure:has(input) figcaption span", top ()
              finish (figure.Locator("input").PressAsync "Home")
              Expect.equal (top ()) before "The scale"
              finish (figure.Locator("button.play").ClickAsync())

              finish (
                  Assertions
                      .Expect(figure.Locator "figcaption span")
                      .ToHaveTextAsync(last, LocatorAssertionsToHaveTextOptions(Timeout = 30000.0f))
              )

              finish (Assertions.Expect(figure.Locator "button.play").ToHaveTextAsync "Play"))

          onPage "charts save as SVG and tables as CSV" (report everyKind) (fun page ->
              // A row of fields saves a file for each, so it comes last.
              Expect.equal
                  (saved page (page.Locator(".exports a").First))
                  (Tables.csv everyKind.Value.Studies.Head.Tables.Head)
                  "The table"

              for button in
                  [ page.Locator("figure.lines button").First; page.Locator("figure.fields button.save").First ] do
                  let svg = System.Xml.Linq.XElement.Parse(saved page button)
                  Expect.equal svg.Name.LocalName "svg" "The root element")

          onPage
              "a chart's LaTeX has its y axis labelled, and no number breaks in its exponent"
              (report everyKind)
              (fun page ->
                  Expect.stringContains (saved page (page.Locator(".beside figcaption a").First)) "error" "The label"

                  for width in [ 320..23..520 ] do
                      finish (page.SetViewportSizeAsync(width, 800))
                      ask page noBrokenNumber)

          onPage
              "a browser that darkens pages leaves this one light, or at least its charts"
              (report everyKind)
              (fun page ->
                  let whole () = wait (page.ScreenshotAsync())
                  let plot = page.Locator(".lines .plot").First
                  finish (plot.ScrollIntoViewIfNeededAsync())
                  let box = nonNull (wait (plot.BoundingBoxAsync()))

                  let inside =
                      Clip(X = box.X + 2.0f, Y = box.Y + 2.0f, Width = box.Width - 4.0f, Height = box.Height - 4.0f)

                  let chart () = wait (page.ScreenshotAsync(PageScreenshotOptions(Clip = inside)))
                  let lightPage, lightChart = whole (), chart ()

                  // Under a light system theme, Chromium ignores the page's wish.
                  send page "Emulation.setAutoDarkModeOverride" [ "enabled", true ]
                  Expect.isFalse (whole () = lightPage) "The page is darkened"
                  Expect.isTrue (chart () = lightChart) "The chart has the same pixels"

                  finish (page.EmulateMediaAsync(PageEmulateMediaOptions(ColorScheme = ColorScheme.Dark)))
                  Expect.isTrue (whole () = lightPage) "Under a dark theme, the page has the same pixels")

          test "a swipe over a chart scrolls the page" {
              let swipe (page: IPage) =
                  let plot = page.Locator(".lines .plot").First
                  finish (plot.ScrollIntoViewIfNeededAsync())
                  let box, before = nonNull (wait (plot.BoundingBoxAsync())), wait (page.EvaluateAsync<float> "scrollY")

                  let touch (kind: string) (points: obj[]) =
                      send page "Input.dispatchTouchEvent" [ "type", kind; "touchPoints", points ]

                  let at (k: int) : obj[] =
                      [| dict [ "x", box.X + box.Width / 2.0f; "y", box.Y + box.Height * 0.7f - 12.0f * float32 k ] |]

                  touch "touchStart" (at 0)
                  List.iter (at >> touch "touchMove") [ 1..10 ]
                  touch "touchEnd" [||]
                  wait (page.WaitForFunctionAsync $"() => scrollY > {int before} + 40") |> ignore

              Expect.isEmpty (visitOn true (report everyKind ()) swipe) "No error and no request"
          }

          onPage "names stay text" (report named) (fun page ->
              Expect.equal (text page "h1") hostile "The title"
              Expect.equal (count page "img, b") 0 "Elements made from a name"
              ask page "window.ran === undefined"
              ask page allDrawn)

          onPage
              "a diverged run is marked so on its charts"
              (report (
                  lazy
                      Testing.results
                          "Table 1"
                          [ Study.ofCase Catalogue.all { Cases.firstExperiment with Steps = Steps.Count 200 } ]
              ))
              (fun page ->
                  Expect.equal (count page ".note:has-text('diverged')") 1 "The details"
                  Expect.isGreaterThan (count page ".plot .annotation:has-text('diverged')") 6 "Marked charts")

          onPage
              "the history draws its trends, and its names stay text"
              (fun () ->
                  HistoryPage.render
                      [ for k in 1..3 ->
                            { Folder = $"{hostile} {k}"; HasPage = true; Results = Ok(Views.toResults named.Value) } ])
              (fun page ->
                  Expect.equal (text page "h2") hostile "The title"
                  Expect.equal (count page "img, b") 0 "Elements made from a name"
                  Expect.isGreaterThan (count page "div.plot") 2 "Charts"
                  ask page allDrawn) ]

[<EntryPoint>]
let main arguments = runTestsWithCLIArgs [] arguments tests
