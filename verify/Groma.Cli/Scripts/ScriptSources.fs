/// The files that a script names, as far as its text shows.
module internal Groma.Cli.ScriptSources

open System
open System.Collections.Generic
open System.IO
open System.Text.RegularExpressions
open Groma.Verification

let isCode (path: string) : bool = Regex.IsMatch(path, @"\.(fsx?|fsscript)$", RegexOptions.IgnoreCase)

let private isSource (name: string) = Regex.IsMatch(name, @"\.(fsx?|toml|py|m|jl|dll)$", RegexOptions.IgnoreCase)

/// An editor may take a file away for a moment while it saves.
let tryRead (path: string) : string =
    try
        File.ReadAllText path
    with Storage.DiskError _ ->
        ""

/// A script, and the sources that it names in a string, and so on through what it loads. They need not exist yet.
let sources (script: string) : string list =
    let found = HashSet<string>()

    let rec visit (path: string) =
        if found.Add path && isCode path then
            for literal in Regex.Matches(tryRead path, "\"([^\"\\n\\x00]*)\"") do
                let text = literal.Groups.[1].Value

                // The text may be a command, or go on from __SOURCE_DIRECTORY__.
                let tail = text.Substring(text.LastIndexOf '}' + 1).TrimStart '/'

                for name in text :: tail :: List.ofArray (text.Split ' ') |> List.filter isSource do
                    for folder in [ string (Path.GetDirectoryName path); Environment.CurrentDirectory ] do
                        visit (Path.GetFullPath(name, folder))

    visit (Path.GetFullPath script)
    List.ofSeq found
