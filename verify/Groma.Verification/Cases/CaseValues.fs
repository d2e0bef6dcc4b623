/// The values of a case file's keys as numbers and formulas.
module internal Groma.Verification.CaseValues

open System
open System.Globalization
open Groma.Verification.Toml

let sameWord (a: string) (b: string) : bool = a.Trim().Equals(b.Trim(), StringComparison.OrdinalIgnoreCase)

/// The words that time.steps takes in place of a number.
let stepRules: (string * Steps) list =
    [ "auto", Steps.Auto; "guaranteed", Steps.guaranteed; "theorem", Steps.Theorem ]

let (|StepRule|_|) (value: Value) : bool =
    match value with
    | Words word -> stepRules |> List.exists (fst >> sameWord word)
    | _ -> false

let shown (value: Value) : string =
    match value with
    | Number x -> Text.exact x
    | Words text
    | Other text -> Text.excerpt text
    | Items _ -> "a list"
    | Section -> "a table"

let (|Numeric|_|) (value: Value) : float option =
    match value with
    | Number x -> Some x
    | Words text ->
        match Double.TryParse(TextFile.plain text, NumberStyles.Float, CultureInfo.InvariantCulture) with
        | true, x -> Some x
        | _ -> None
    | _ -> None

let real (key: string) (value: Value) : float =
    match value with
    | Numeric x -> x
    | _ -> Input.refuseKey key $"must be a number, but is {shown value}."

let whole (key: string) (value: Value) : int =
    match real key value with
    | x when x <> floor x -> Input.refuseKey key $"must be a whole number, but is {shown value}."
    | x when abs x > float Limits.steps ->
        let limit = if key = "mesh.N" || key = "model.M" then Limits.mesh else Limits.steps
        Input.refuseKey key $"{shown value} is beyond the limit of {Text.whole limit}."
    | x -> int x

let formula (key: string) (value: Value) : string =
    match value with
    | Words text -> text
    | Number x when Double.IsFinite x -> Text.exact x
    | _ -> Input.refuseKey key $"must be a formula or a finite number, but is {shown value}."
