namespace Groma.Verification

open System
open System.IO
open Groma.Verification.CaseValues
open Groma.Verification.Toml

/// A case file before any value is read, so that its named values can still be set.
type internal CaseSource =
    {
        Path: string
        Written: Entry list
        /// Names with a number or a formula each, in place of the file's.
        Settings: (string * string) list
    }

    /// The file's entries under those settings. One that was set is on no line.
    member this.Entries: Entry list =
        let set (entries: Entry list) (name: string, text: string) =
            let entry = { Key = snd (NamedValues(this.Written).Find name).Value; Value = Words text; Line = 0 }

            match entries |> List.tryFindIndex (fun other -> other.Key = entry.Key) with
            | Some index -> List.updateAt index entry entries
            | None -> entries @ [ entry ]

        List.fold set this.Written this.Settings

module internal CaseSource =
    let ofText (path: string) (text: string) : CaseSource =
        { Path = path; Written = CaseKeys.recognise path (Toml.parse path text); Settings = [] }

    /// A name as the file spells it. The refusal of an unknown one starts with who asked.
    let nameOf (asker: string) (word: string) (source: CaseSource) : string =
        let values = NamedValues source.Written

        match values.Find word with
        | Some(name, _) -> name
        | None ->
            Input.refuse
                $"{asker}: {source.Path} has no parameter {Text.excerpt word}.{Input.suggestion values.Names word} Known: {Text.list values.Names}. Others go under [parameters]."

    /// With another number or formula for a name.
    let set (asker: string) (word: string, text: string) (source: CaseSource) : CaseSource =
        let name = nameOf asker word source

        { source with
            Settings = List.filter (fst >> (<>) name) source.Settings @ [ name, text.Trim() ] }

    /// With other numbers for several names.
    let setNumbers (asker: string) (values: (string * float) list) (source: CaseSource) : CaseSource =
        (source, values) ||> List.fold (fun sofar (name, value) -> set asker (name, Text.exact value) sofar)

    /// Runs an action, and adds the file, the line and the settings to any refusal of a key.
    let locating (source: CaseSource) (action: unit -> 'T) : 'T =
        let lines =
            Map
                [ for entry in source.Entries do
                      if entry.Line > 0 then entry.Key, entry.Line ]

        let settings = Text.list [ for name, text in source.Settings -> $"{name} = {Text.oneLine text}" ]
        Toml.locatingWith (if settings = "" then "" else $" That is with {settings}.") source.Path lines action

    /// The keys that pose the problem, and not a parameter.
    let private posing (entries: Entry list) =
        [ for entry in entries do
              if
                  CaseKeys.takesFormula entry.Key
                  && not (entry.Key.StartsWith(NamedValues.Prefix, StringComparison.Ordinal))
              then
                  entry.Key ]

    /// The names that its keys read, apart from these keys.
    let readApartFrom (keys: string list) (source: CaseSource) : Set<string> =
        NamedValues(source.Entries).ReadBy(List.except keys (posing source.Entries))

    /// A parameter that nothing reads is a slip, and varying it would show nothing.
    let refuseUnused (source: CaseSource) : unit =
        let asWritten, asSet = readApartFrom [] { source with Settings = [] }, readApartFrom [] source

        for name in NamedValues(source.Written).Parameters do
            let isSet = source.Settings |> List.exists (fst >> (=) name)

            if not (asSet.Contains name) && (isSet || not (asWritten.Contains name)) then
                Input.refuseKey (NamedValues.Prefix + name) "no formula reads this parameter. Use it, or remove it."

    /// A text that reads as the same entries from any folder, whatever the comments and the layout were.
    let canonical (source: CaseSource) : string =
        let folder = defaultArg (Option.ofObj (Path.GetDirectoryName source.Path)) ""

        let line (key: string) (value: Value) =
            $"""{String.Join('.', Array.map quote (key.Split '.'))} = {write value}{"\n"}"""

        [ if source.Written |> List.forall (fun entry -> entry.Key <> "name") then
              line "name" (Words(string (Path.GetFileNameWithoutExtension source.Path)))
          for entry in source.Written do
              match entry.Value with
              | Section -> ()
              | Words file when
                  entry.Key.StartsWith("initial.", StringComparison.Ordinal)
                  && sameWord (Array.last (entry.Key.Split '.')) "file"
                  ->
                  line entry.Key (Words(Path.GetFullPath(Path.Combine(folder, file))))
              | value -> line entry.Key value ]
        |> String.concat ""
