/// Case files: TOML in, and TOML out.
[<RequireQualifiedAccess>]
module Groma.Verification.CaseFile

open Groma.Solver
open Groma.Verification.Toml

let internal parse (path: string) (text: string) : ReadCase = CaseReader.read (CaseSource.ofText path text)

/// The problem that a case file poses.
[<Sealed>]
type Contents internal (case: Case, terms: ModelTerms) =
    /// The case.
    member _.Case: Case = case
    /// Its kernel, viscosity and extra stress, for Solver.solving.
    member _.Terms: ModelTerms = terms

let internal parseFile (path: string) : ReadCase = parse path (fst (Input.fromFile (fun () -> TextFile.read path)))

/// A Case has no place for [exact], until or [checks], so they are refused and not silently dropped.
let private refuseExperiment (parsed: ReadCase) =
    let keys =
        [ if parsed.Exact.IsSome then CaseKeys.exactKeys.Head
          if parsed.Until.IsSome then CaseKeys.untilKey
          for name, _ in parsed.Checks do
              CaseKeys.checkPrefix + name ]

    if not keys.IsEmpty then
        Input.refuseKey keys.Head "a Case cannot hold this. Call Experiment.load, and run it with Experiment.run."

let private validated (parsed: ReadCase) =
    CaseSource.locating parsed.Source (fun () ->
        refuseExperiment parsed
        let outline = Outline.create Regularisation.fejer parsed.Terms 1.0 parsed.Case
        Contents((Prepared.ofOutline outline).Case, parsed.Terms))

let private caseAlone (instead: string) (parsed: ReadCase) =
    match ModelTerms.entries (ModelTerms.facts parsed.Terms) with
    | [] -> (validated parsed).Case
    | (key, _) :: _ ->
        CaseSource.locating parsed.Source (fun () ->
            refuseExperiment parsed

            Input.refuseKey
                $"model.{key}"
                $"a Case cannot hold this. Call {instead}, and give its Terms to the solver with Solver.solving.")

/// Reads and validates a case file, with its model's terms and with its parameters put in. Bad input raises an InputException,
/// and so does a file with [exact], [checks] or until, which needs Experiment.load.
let load (path: string) : Contents = validated (parseFile path)

/// The same from the text of one.
let loadText (text: string) : Contents = validated (parse "case.toml" text)

/// The case of a file that has the paper's model. One with other terms is refused.
let read (path: string) : Case = caseAlone "CaseFile.load" (parseFile path)

/// The same from the text of one.
let ofText (text: string) : Case = caseAlone "CaseFile.loadText" (parse "case.toml" text)

/// The text of a case file that loads as this case and this model. The case must hold no F# functions.
let writeWith (terms: ModelTerms) (case: Case) : string =
    let notText () = Input.refuse $"The case {Text.excerpt case.Name} holds a function, which a file cannot."

    let numbers (values: float seq) = "[" + Text.list (Seq.map Text.exact values) + "]"

    let data (species: Species) = InitialSection.write case species |> Option.defaultWith notText

    [ $"name = {quote case.Name}"
      $"\n[model]\nL = {Text.exact case.L}\nM = {case.M}"
      match case.Stress, case.Forcing with
      | Stress.Formula text, None -> $"stress = {quote text}"
      | _ -> notText ()
      yield! ModelTerms.lines terms
      $"\n[initial]\n{data Species.Plus}\n{data Species.Minus}"
      match case.Smoothing with
      | Smoothing.Sampled -> "smoothing = \"none\""
      | Smoothing.FejerWith q when not (case.Plus.IsNodes && case.Minus.IsNodes) -> $"quadrature = {q}"
      | _ -> ()
      $"\n[mesh]\nN = {case.N}\n\n[time]\nend = {Text.exact case.End}"
      match case.Steps with
      | steps when steps = Steps.guaranteed -> "steps = \"guaranteed\""
      | Steps.Count count -> $"steps = {count}"
      | Steps.Theorem -> "steps = \"theorem\""
      | Steps.Auto -> "steps = \"auto\""
      match case.Output with
      | Output.Times [] -> ()
      | Output.Times stops -> $"\n[output]\ntimes = {numbers stops}"
      | Output.Every every -> $"\n[output]\nevery = {every}"
      "" ]
    |> String.concat "\n"

/// The same for the paper's model.
let write (case: Case) : string = writeWith ModelTerms.plain case
