/// TOML as a flat list of dotted keys, each with its line.
module internal Groma.Verification.Toml

open System
open System.Text.RegularExpressions
open Tomlyn.Parsing
open Tomlyn.Syntax

type Value =
    | Number of float
    | Words of string
    | Items of Value list
    /// A section header or an inline table; its keys follow as entries of their own.
    | Section
    /// A Boolean or a date, as written.
    | Other of string

type Entry = { Key: string; Value: Value; Line: int }

let private lineOf (node: SyntaxNode) = node.Span.Start.Line + 1

let private keyText (key: KeySyntax) =
    let part (piece: BareKeyOrStringValueSyntax | null) =
        match piece with
        | :? StringValueSyntax as quoted -> string quoted.Value
        | :? BareKeySyntax as bare -> string (nonNull bare.Key).Text
        | _ -> ""

    String.Join('.', part key.Key :: [ for dotted in key.DotKeys -> part dotted.Key ])

let rec private valueOf (node: ValueSyntax | null) =
    match node with
    | :? IntegerValueSyntax as whole -> Number(float whole.Value)
    | :? FloatValueSyntax as real -> Number real.Value
    | :? StringValueSyntax as words -> Words(string words.Value)
    | :? ArraySyntax as array -> Items [ for item in array.Items -> valueOf item.Value ]
    | :? InlineTableSyntax -> Section
    | other -> Other((string other).Trim())

let rec private entriesOf (prefix: string) (pair: KeyValueSyntax) =
    let key = prefix + keyText (nonNull pair.Key)

    [ { Key = key; Value = valueOf pair.Value; Line = lineOf (nonNull pair.Key) }
      match pair.Value with
      | :? InlineTableSyntax as table ->
          for item in table.Items do
              yield! entriesOf (key + ".") (nonNull item.KeyValue)
      | _ -> () ]

let private stringsAndComments =
    "\"\"\"[\\s\\S]*?\"\"\"|'''[\\s\\S]*?'''|\"(?:\\\\.|[^\"\\\\\n])*\"|'[^'\n]*'|#.*"

/// Pasted minus signs, spaces and quotes become plain, except inside strings, which are the user's own text.
let private plainSyntax (text: string) =
    Regex.Replace(
        text,
        stringsAndComments + @"|[^\u0000-\u007F]",
        fun found -> if found.Length = 1 then TextFile.plain found.Value else found.Value
    )

/// The parser recurses on brackets, so their depth is limited first.
let private checkDepth (source: string) (text: string) =
    let deepest =
        Regex.Replace(text, stringsAndComments, "")
        |> Seq.scan
            (fun depth c ->
                if c = '[' || c = '{' then depth + 1
                elif c = ']' || c = '}' then max 0 (depth - 1)
                else depth)
            0
        |> Seq.max

    if deepest > 16 then
        Input.refuse $"{source}: brackets are nested {deepest} deep; a file needs two levels at most."

let private hint (line: string) =
    if Regex.IsMatch(line, @"=\s*-?\d+,\d") then
        " Write numbers with a decimal point and no thousands separator."
    elif Regex.IsMatch(line, @"=\s*-?(\.\d|\d+\.(\s|$))") then
        " TOML needs a digit on each side of a decimal point."
    elif Regex.IsMatch(line, @"=\s*[^""'\[\s]") then
        " Formulas and words need quotes."
    elif not (line.Contains '=' || line.Contains '[') then
        " A title or a comment must start with #."
    else
        ""

let parse (source: string) (text: string) : Entry list =
    let plain = plainSyntax text
    checkDepth source plain
    let document = SyntaxParser.Parse(plain, source, true)

    match document.Diagnostics |> Seq.tryFind (fun found -> found.Kind = DiagnosticMessageKind.Error) with
    | Some error ->
        let line = plain.Split '\n' |> Array.tryItem error.Span.Start.Line |> Option.defaultValue ""
        let cause = error.Message.ReplaceLineEndings(" ").TrimEnd('.')

        Input.refuse
            $"{source}:{error.Span.Start.Line + 1}: not valid TOML in {Text.excerpt (line.Trim())}: {cause}.{hint line}"
    | None ->
        [ for pair in document.KeyValues do
              yield! entriesOf "" pair
          for table in document.Tables do
              let name = nonNull table.Name
              yield { Key = keyText name; Value = Section; Line = lineOf name }

              for pair in table.Items do
                  yield! entriesOf (keyText name + ".") pair ]

/// A TOML string that holds exactly this text.
let quote (text: string) : string =
    let escape (c: char) =
        if c = '"' || c = '\\' then $"\\{c}"
        elif Char.IsControl c then $"\\u%04X{int c}"
        else string c

    "\"" + String.collect escape text + "\""

/// A value as TOML writes it.
let rec write (value: Value) : string =
    match value with
    | Number x when Double.IsNaN x -> "nan"
    | Number x when Double.IsInfinity x -> if x > 0.0 then "inf" else "-inf"
    | Number x -> Text.exact x
    | Words text -> quote text
    | Items items -> "[" + Text.list (List.map write items) + "]"
    | Section -> "{}"
    | Other text -> text

/// Each key in which two lists of entries differ, with its two values. Spaces do not count, nor how a power is written.
let differences (before: (string * string) list) (after: (string * string) list) : (string * string * string) list =
    let valueIn (all: (string * string) list) (key: string) = defaultArg ((Map all).TryFind key) "none"
    let solid (text: string) = text.Replace("**", "^") |> String.filter (Char.IsWhiteSpace >> not)

    [ for key in List.distinct (List.map fst (before @ after)) do
          if solid (valueIn before key) <> solid (valueIn after key) then
              key, valueIn before key, valueIn after key ]

/// Runs an action, and adds the file, the line and a remark to any refusal of a key.
let locatingWith (remark: string) (source: string) (lines: Map<string, int>) (action: unit -> 'T) : 'T =
    try
        action ()
    with :? InputException as error when error.Key.IsSome ->
        match lines.TryFind error.Key.Value with
        | Some line -> Input.refuse $"{source}:{line}: {error.Message}{remark}"
        | None -> Input.refuse $"{source}: {error.Message}{remark}"

let locating (source: string) (lines: Map<string, int>) (action: unit -> 'T) : 'T = locatingWith "" source lines action
