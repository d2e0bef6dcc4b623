/// The runs of a folder over time: what changed, when and why, and then verdicts, speed, orders and margins.
module internal Groma.Reports.HistoryPage

open System
open Giraffe.ViewEngine
open Groma.Verification

/// A subfolder's results, or why they cannot be read.
type Entry =
    {
        Folder: string
        Results: Result<Judged.Results, string>
        /// A folder may hold its results.json alone.
        HasPage: bool
    }

    member this.Page: string option =
        if this.HasPage then Some $"{Uri.EscapeDataString this.Folder}/index.html" else None

type private Step =
    {
        Page: string option
        Results: Judged.Results
        /// Against the finished run before, if there is one and this one is finished.
        Digest: Digest.Digest option
        Slowdown: string option
    }

    member this.HasChanged: bool = this.Digest |> Option.exists (fun digest -> digest.Count > 0)

let private stepsOf (runs: (string option * Judged.Results) list) =
    let step (earlier: Judged.Results list) (page: string option, stored: Judged.Results) =
        let before = if stored.Complete then List.tryHead earlier else None

        { Page = page
          Results = stored
          Digest = before |> Option.map (fun old -> Digest.create old stored)
          Slowdown = Slowdown.flag (Slowdown.timing earlier stored) },
        (if stored.Complete then stored :: earlier else earlier)

    fst (List.mapFold step [] runs)

let private linkTo (step: Step) =
    match step.Page with
    | Some page -> a [ _href page ] [ str (ChangeView.date step.Results) ]
    | None -> str (ChangeView.date step.Results)

let private dated (opening: string) (step: Step) =
    [ str opening; linkTo step; str $", commit {Causes.shortCommit step.Results}." ]

/// The change to explain: that with which the present failure began, or else the latest.
let private featured (steps: Step list) =
    let finished = steps |> List.filter _.Results.Complete
    let failing = finished |> List.rev |> List.takeWhile (fun step -> Verdict.isTrouble step.Results.Verdict)

    match List.tryLast failing with
    | Some first when first.HasChanged -> Some("It stopped passing on ", first)
    | _ ->
        finished
        |> List.tryFindBack _.HasChanged
        |> Option.map (fun step -> "Results last changed on ", step)

let private isCalm (steps: Step list) =
    let latest = List.last steps
    not (Verdict.isTrouble latest.Results.Verdict) && not latest.HasChanged && latest.Slowdown.IsNone

/// The latest verdict, and what changed when and why.
let private answer (steps: Step list) =
    let latest = List.last steps

    [ p [] [ Html.badge latest.Results.Verdict; str " on "; linkTo latest; str $": {latest.Results.Summary}" ]
      match featured steps with
      | Some(opening, step) ->
          p [] (dated opening step)
          yield! ChangeView.causes step.Digest.Value
      | None when steps |> List.exists _.Digest.IsSome -> Html.paragraph "Nothing has changed beyond round-off."
      | None -> Html.paragraph "There are not yet two finished runs to compare."
      yield! ChangeView.slowdown latest.Slowdown ]

let private changeCell (step: Step) =
    div
        []
        [ match step.Digest with
          | Some digest when digest.Count > 0 ->
              // What is folded is not printed, so the cause stands outside.
              yield! List.truncate 1 (ChangeView.causes digest)
              Html.folded false (Digest.conclusion digest) (ChangeView.changes false digest)
          | Some _ -> span [ _class "quiet" ] [ str "nothing" ]
          | None -> ()
          yield! ChangeView.slowdown step.Slowdown ]

let private runTable (steps: Step list) =
    let duration (results: Judged.Results) =
        if not results.Complete then "unfinished"
        elif results.Provenance.Seconds > 0.0 then $"{Text.digits 3 results.Provenance.Seconds} s"
        else ""

    [ for index, step in List.rev (List.indexed steps) ->
          [ Html.annotated (linkTo step) $"run {index + 1}, {Causes.shortCommit step.Results}"
            Html.annotated (Html.badge step.Results.Verdict) (duration step.Results)
            changeCell step ] ]
    |> Html.grid "wide" [ "Started (UTC)"; "Verdict"; "Changed since the run before" ]

/// A chart for each measure that two runs or more have, under a heading if there is any.
let private trends (heading: string) (steps: Step list) (measure: Judged.Results -> (string * float) list) =
    let points =
        [ for index, step in List.indexed steps do
              for name, value in measure step.Results -> name, float (index + 1), value ]

    let charts =
        [ for name, own in points |> List.groupBy (fun (name, _, _) -> name) do
              let line: Series = { Name = name; X = [| for _, x, _ in own -> x |]; Y = [| for _, _, y in own -> y |] }

              if own.Length > 1 && Array.exists Double.IsFinite line.Y then
                  LineCharts.trend line ]

    if charts.IsEmpty then [] else [ Html.heading heading; Html.group "multiples" charts ]

let private speeds (stored: Judged.Results) =
    let runs = stored.Runs
    let seconds = runs |> List.sumBy _.Seconds

    [ match Slowdown.cost stored with
      | Some cost -> "Time ÷ fixed workload", cost
      | None -> ()
      if seconds > 0.0 then
          let nodeSteps = runs |> List.sumBy (fun run -> float run.Steps * pown (float run.Case.N) 2)
          "10⁶ node-steps a second", nodeSteps / seconds / 1e6 ]

let private orders (stored: Judged.Results) =
    [ for study in stored.Studies do
          if not study.Tables.IsEmpty then study.Name, defaultArg study.Order nan ]

let private margins (stored: Judged.Results) =
    [ for check, _ in ReportPage.worstChecks stored.Runs do
          // The margin of finite is the distance to overflow, which tells a reader nothing.
          if check.Frames > 0 && check.Id <> CheckNames.finite then check.Id, check.Margin ]

let private anchor (index: int) = $"series-{index + 1}"

let private series (index: int) (title: string, steps: Step list) =
    [ Html.section (anchor index) title
      // The first one's answer opens the page.
      if index > 0 then yield! answer steps
      match featured steps with
      | None -> ()
      | Some(_, step) ->
          if index = 0 then
              Html.paragraph $"What changed on {ChangeView.date step.Results}:"

          yield! ChangeView.changes false step.Digest.Value
      if index > 0 || (featured steps).IsSome then Html.heading "Every run"
      match steps |> List.tryFind _.HasChanged with
      | Some first -> p [] (dated "The first run in which something changed is " first)
      | None -> ()
      runTable steps
      yield! trends "Speed" steps speeds
      yield! trends "Orders" steps orders
      yield! trends "Worst margins" steps margins ]

let private opening (groups: (string * Step list) list) =
    let state (steps: Step list) =
        let latest = List.last steps

        [ if latest.HasChanged then ", changed"
          if latest.Slowdown.IsSome then ", slower" ]
        |> String.concat ""

    match groups with
    | [] -> header [] [ h1 [] [ str "Groma: history" ]; Html.paragraph "No results could be read." ]
    | (title, steps) :: _ ->
        let isFailing = (List.last steps).Results.Verdict = Verdict.Fail

        header
            [ if isFailing then _class "fail"
              elif isCalm steps then _class "pass" ]
            [ h1 [] [ str $"History: {title}" ]
              yield! answer steps
              for index, (other, own) in List.tail (List.indexed groups) do
                  p
                      [ _class "quiet" ]
                      [ Html.linkTo (anchor index) other
                        str ": "
                        Html.badge (List.last own).Results.Verdict
                        str (state own) ] ]

/// Runs are grouped by title. The group with the latest run comes first, unless that is of a part of a suite.
let render (entries: Entry list) : string =
    let groups =
        [ for entry in entries do
              match entry.Results with
              | Ok stored -> entry.Page, stored
              | Error _ -> () ]
        |> List.sortByDescending (snd >> _.Provenance.Started)
        |> List.groupBy (snd >> _.Title)
        |> List.map (fun (title, runs) -> title, stepsOf (List.rev runs))
        |> List.sortBy (fun (_, steps) -> (List.last steps).Results.Invocation.IsPart)

    [ opening groups
      for entry in entries do
          match entry.Results with
          | Error cause -> p [ _class "note" ] [ str $"{entry.Folder} is left out: {cause}" ]
          | Ok _ -> ()
      yield! List.concat (List.mapi series groups)
      if entries |> List.exists (fun entry -> not entry.HasPage && Result.isOk entry.Results) then
          Html.remark "A run with no link has only its results.json. groma report, given its folder, writes its page." ]
    |> Html.page "Groma: history" true
