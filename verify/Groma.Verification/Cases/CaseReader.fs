namespace Groma.Verification

open System
open System.IO
open Groma.Solver
open Groma.Verification.CaseValues
open Groma.Verification.Toml

/// All that a case file says, with its named values put in.
[<NoEquality; NoComparison>]
type internal ReadCase =
    {
        Source: CaseSource
        /// With an exact solution, it still lacks its data and its forcing.
        Case: Case
        Terms: ModelTerms
        Parameters: (string * float) list
        /// The formulas of ρ⁺ and ρ⁻.
        Exact: (string * string) option
        Until: Condition option
        Checks: (string * Condition) list
        Notes: string list
    }

/// The values of a case file's keys.
module internal CaseReader =
    let exactVariables: string list = [ "t"; "x1"; "x2"; "L" ]

    [<Sealed>]
    type private Keys(entries: Entry list) =
        let values = NamedValues entries

        member _.Values: NamedValues = values

        member _.Find(key: string) : Value option =
            entries |> List.tryFind (fun entry -> entry.Key = key) |> Option.map _.Value

        member _.Under(prefix: string) : Entry list =
            entries |> List.filter (fun entry -> entry.Key.StartsWith(prefix, StringComparison.Ordinal))

        member this.Optional(key: string, read: string -> Value -> 'T) : 'T option =
            Option.map (read key) (this.Find key)

        member this.Required(key: string, read: string -> Value -> 'T) : 'T =
            match this.Find key with
            | Some value -> read key value
            | None -> Input.refuseKey key "this key is missing."

        member _.Real (key: string) (value: Value) : float = real key (values.Evaluated(key, value))
        member _.Whole (key: string) (value: Value) : int = whole key (values.Evaluated(key, value))

        member _.FormulaIn (variables: string list) (key: string) (value: Value) : string =
            values.Formula(key, variables, value)

    let private unknownWord (key: string) (value: Value) (known: string list) (allowed: string) =
        match value with
        | Words word -> Input.refuseKey key $"must be {allowed}, but is {shown value}.{Input.suggestion known word}"
        | _ -> Input.refuseKey key $"must be {allowed}, but is {shown value}."

    let private steps (keys: Keys) (key: string) (value: Value) =
        let refuse () =
            unknownWord key value (List.map fst stepRules) "a number, \"auto\", \"guaranteed\" or \"theorem\""

        match value with
        | Words word & StepRule -> stepRules |> List.find (fst >> sameWord word) |> snd
        | Words word when Seq.forall Char.IsLetter word && (keys.Values.Find word).IsNone -> refuse ()
        | Words _
        | Number _ -> Steps.Count(keys.Whole key value)
        | _ -> refuse ()

    let private smoothing (key: string) (value: Value) =
        match value with
        | Words word when sameWord word "fejer" || sameWord word "fejér" -> Smoothing.Fejer
        | Words word when sameWord word "none" -> Smoothing.Sampled
        | Words word when Regularisation.all |> List.exists (_.Name >> sameWord word) ->
            Input.refuseKey
                key
                $"must be \"fejer\" or \"none\". Choose other weights with --regularisation {word.Trim()}."
        | _ -> unknownWord key value [ "fejer"; "none" ] "\"fejer\" or \"none\""

    let private times (keys: Keys) (key: string) (value: Value) =
        match value with
        | Items items -> Output.Times(List.map (keys.Real key) items)
        | _ -> Output.Times [ keys.Real key value ]

    let private exactOf (keys: Keys) =
        match keys.Under "exact.", keys.Under "initial." with
        | [], _ -> None
        | _, first :: _ ->
            Input.refuseKey first.Key "[exact] gives the initial data too. Leave out either it or [initial]."
        | _, [] ->
            let read (key: string) = keys.Required(key, keys.FormulaIn exactVariables)
            Some(read CaseKeys.exactKeys.[0], read CaseKeys.exactKeys.[1])

    let private caseOf (path: string) (keys: Keys) (isExact: bool) =
        let l, m = keys.Required("model.L", keys.Real), keys.Required("model.M", keys.Whole)
        let n, folder = keys.Required("mesh.N", keys.Whole), defaultArg (Option.ofObj (Path.GetDirectoryName path)) ""
        let data = if isExact then (fun _ -> Field.Formula "0") else InitialSection.read folder keys.Values keys.Find
        let plus, minus = data Species.Plus, data Species.Minus

        { Name = defaultArg (keys.Optional("name", formula)) (string (Path.GetFileNameWithoutExtension path))
          L = l
          M = m
          N = n
          Stress = Stress.Formula(keys.Required("model.stress", keys.FormulaIn [ "t"; "L" ]))
          Plus = plus
          Minus = minus
          Smoothing =
            match keys.Optional("initial.smoothing", smoothing), keys.Optional("initial.quadrature", keys.Whole) with
            | Some Smoothing.Fejer, _
            | _, Some _ when plus.IsNodes && minus.IsNodes ->
                Input.refuseKey
                    "initial.smoothing"
                    "arrays in the case file are nodal values and cannot be smoothed; leave this out, or read them from a file."
            | Some Smoothing.Sampled, Some _ ->
                Input.refuseKey "initial.quadrature" "has no use when smoothing is \"none\"."
            | _, Some q -> Smoothing.FejerWith q
            // Random waves are smooth already, and smoothing would take from their contrast.
            | None, None when InitialSection.seedKeys |> List.forall (keys.Find >> Option.isSome) -> Smoothing.Sampled
            | given, None -> defaultArg given Smoothing.Fejer
          Forcing = None
          End = keys.Required("time.end", keys.Real)
          Steps = defaultArg (keys.Optional("time.steps", steps keys)) Steps.Auto
          Output =
            match keys.Optional("output.times", times keys), keys.Optional("output.every", keys.Whole) with
            | Some _, Some _ -> Input.refuseKey "output.every" "give either times or every, not both."
            | _, Some every -> Output.Every every
            | given, None -> defaultArg given (Output.Times []) }

    let private termsOf (keys: Keys) =
        let given
            (key: string)
            (read: string -> Value -> 'T)
            (add: 'T -> ModelTerms -> ModelTerms)
            (terms: ModelTerms)
            =
            match keys.Optional(key, read) with
            | Some value -> add value terms
            | None -> terms

        ModelTerms.plain
        |> given ModelTerms.kernelKey (keys.FormulaIn ModelTerms.kernelVariables) ModelTerms.withKernel
        |> given ModelTerms.viscosityKey keys.Real ModelTerms.withViscosity
        |> given ModelTerms.extraStressKey (keys.FormulaIn ModelTerms.extraStressVariables) ModelTerms.withExtraStress

    let private condition (keys: Keys) (key: string) (value: Value) =
        match value with
        | Words text ->
            let parsed = Condition.parse key keys.Values.Names text
            let values = Map [ for name in keys.Values.ReadBy [ key ] -> name, keys.Values.ValueOf name ]
            Condition.withValues (fun name -> values.[name]) parsed
        | _ -> Input.refuseKey key $"must be a condition in quotes, such as \"strain >= 0.1\", but is {shown value}."

    /// The terms of a file's [model]. The file need hold nothing else.
    let terms (source: CaseSource) : ModelTerms = CaseSource.locating source (fun () -> termsOf (Keys source.Entries))

    let read (source: CaseSource) : ReadCase =
        CaseSource.locating source (fun () ->
            let keys = Keys source.Entries
            let parameters = [ for name in keys.Values.Parameters -> name, keys.Values.ValueOf name ]
            let exact = exactOf keys
            let case = caseOf source.Path keys exact.IsSome

            let isSmoothingGiven =
                [ "initial.smoothing"; "initial.quadrature" ] |> List.exists (keys.Find >> Option.isSome)

            let found =
                { Source = source
                  Case = case
                  Terms = termsOf keys
                  Parameters = parameters
                  Exact = exact
                  Until = keys.Optional(CaseKeys.untilKey, condition keys)
                  Checks =
                    [ for entry in keys.Under CaseKeys.checkPrefix ->
                          entry.Key.Substring CaseKeys.checkPrefix.Length, condition keys entry.Key entry.Value ]
                  Notes = InitialSection.notes isSmoothingGiven case }

            // This comes last: a misspelt name leaves a parameter unused, but is better reported where it is read.
            CaseSource.refuseUnused source
            found)
