/// The report: the verdict and the picture that matters, then the evidence, then where it came from.
module internal Groma.Reports.ReportPage

open Giraffe.ViewEngine
open Groma.Verification

/// A plain run or a study.
[<NoEquality; NoComparison>]
type private Part =
    {
        Anchor: string
        Name: string
        Verdict: Verdict
        /// What to say of it when it passes.
        Description: string
        Problem: Explanation.Problem option
        Body: XmlNode list
    }

/// Each check at its least margin over all runs.
let worstChecks (runs: Judged.Run list) : (Judged.Check * Judged.Run) list = Appendix.worstBy _.Margin runs

let private partsOf (results: Judged.Results) (problems: Explanation.Problem list) =
    let part (anchor: string) (name: string) (verdict: Verdict) (description: string) render =
        let problem = problems |> List.tryFind (fun problem -> problem.Anchor = anchor)

        { Anchor = anchor
          Name = name
          Verdict = verdict
          Description = description
          Problem = problem
          Body = render problem }

    [ for index, run in Charts.featuredRuns results do
          part (Problems.runAnchor index) run.Name run.Verdict run.Summary (fun problem ->
              RunView.render results problem index run)
      for index, study in List.indexed results.Studies do
          part (Problems.studyAnchor index) study.Name study.Verdict study.Description (fun problem ->
              StudyView.render results problem index (Explanation.pruned results study)) ]

let private banner (results: Judged.Results) (content: XmlNode list) =
    header
        [ _class (Verdict.name results.Verdict) ]
        [ Html.badge results.Verdict
          h1 [] [ str results.Title ]
          yield! content
          match results.Accepted with
          | Some accepted -> Html.remark $"Accepted as a baseline on {accepted.Date}: {accepted.Reason}"
          | None -> () ]

let private section (results: Judged.Results) (part: Part) =
    [ h2 [ _id part.Anchor ] [ Html.badge part.Verdict; str $" {part.Name}" ]
      match part.Problem with
      | Some problem -> yield! FailureView.causeAndRemedy results problem
      | None -> if part.Description <> "" then Html.paragraph part.Description
      yield! part.Body ]

let private appendices (results: Judged.Results) =
    [ if
          results.Runs
          |> List.exists (fun run -> not run.Checks.IsEmpty && (results.Runs.Length > 1 || run.Study.IsSome))
      then
          "runs", "The checks over all runs", Appendix.allRuns results.Runs
      if results.Traceability |> List.exists (fun trace -> trace.Verdict <> Verdict.NotApplicable) then
          "traceability", "Traceability", Appendix.traceability results
      "provenance", "Provenance", Appendix.provenance results.Provenance ]

let private contents (results: Judged.Results) (ending: (string * string * XmlNode list) list) =
    nav
        [ _class "contents" ]
        [ details
              [ flag "open" ]
              [ summary [] [ str "Contents" ]
                div
                    []
                    [ if results.Studies.Length > 1 then Html.linkTo "glance" "At a glance"
                      for group, entries in Glance.groups results do
                          strong [] [ str group ]

                          for entry in entries do
                              a
                                  [ _href $"#{entry.Anchor}"; _title entry.Name ]
                                  [ Html.sign entry.Verdict; str entry.Name ]
                      strong [] [ str "Appendix" ]
                      for anchor, name, _ in ending do
                          Html.linkTo anchor name ] ] ]

/// The page of one run or study: its cause stands in the banner.
let private single (results: Judged.Results) (part: Part) =
    let opening =
        match part.Problem with
        | Some problem ->
            FailureView.causeAndRemedy results problem
            @ [ for what in results.Studies |> List.collect _.Facts.NotShown -> Html.remark $"Not shown: {what}." ]
        | None ->
            match results.Studies with
            | [] -> [ Html.paragraph results.Summary ]
            | study :: _ when study.Verdict.IsNotApplicable || study.Facts.Answer.IsSome ->
                [ Html.paragraph results.Summary; Html.remark study.Description ]
            | study :: _ -> [ Html.paragraph study.Reason; Html.remark $"{study.Description} {results.Summary}" ]

    [ banner results opening; div [ _id part.Anchor ] part.Body ]

/// The first failure comes before the glance; then the other failures, then what passed.
let private several (results: Judged.Results) (problems: Explanation.Problem list) (parts: Part list) =
    let listed = Glance.groups results |> List.collect snd |> List.map _.Anchor
    // A run with a study or two that vouch for its solver is the subject of its page.
    let subject = if results.Studies.Length <= 2 then Charts.featuredRuns results else []

    let leading =
        List.map (fun (problem: Explanation.Problem) -> problem.Anchor) problems
        @ List.map (fst >> Problems.runAnchor) subject

    let lead, rest =
        List.distinct (leading @ listed)
        |> List.collect (fun anchor -> parts |> List.filter (fun part -> part.Anchor = anchor))
        |> List.splitAt (if problems.IsEmpty && subject.Length <> 1 then 0 else min 1 parts.Length)

    [ banner results [ Html.paragraph results.Summary ]
      yield! List.collect (section results) lead
      if results.Studies.Length > 1 then
          yield! Invariants.render results.Runs
          yield! Glance.render results
      yield! List.collect (section results) rest ]

let render (results: Judged.Results) : string =
    let problems = Explanation.problems results
    let parts, ending = partsOf results problems, appendices results

    [ if parts.Length > 2 then contents results ending
      match parts with
      | [ only ] when results.Complete -> yield! single results only
      | _ -> yield! several results problems parts
      for _, _, content in ending do
          yield! content ]
    |> Html.page $"{Verdict.label results.Verdict}: {results.Title}" (not parts.IsEmpty)
