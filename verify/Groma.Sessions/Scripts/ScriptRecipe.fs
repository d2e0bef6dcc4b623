namespace Groma.Sessions

open System.IO
open Groma.Verification

/// How a script was started, and what it made. A shard carries it, so that the merge can start the script again.
type internal ScriptRecipe =
    {| Title: string
       Path: string
       TextHash: string
       IsUnderFsi: bool
       WorkingFolder: string
       OwnArguments: string list
       Seed: uint64 option
       CodeHash: string |}

module internal ScriptRecipe =
    /// Empty if there is no such file, as when a compiled program calls Script.
    let textHash (path: string) : string = if File.Exists path then Text.sha256 (File.ReadAllText path) else ""

    let write (recipe: ScriptRecipe) : string list = [ "script"; Json.write recipe ]

    let tryRead (record: ShardRecord) : ScriptRecipe option =
        match record.Recipe with
        | [ "script"; text ] -> Some(Json.read<ScriptRecipe> Shards.fileName text)
        | _ -> None
