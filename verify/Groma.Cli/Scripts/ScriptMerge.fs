/// Merging the shards of a script. Only the script can make its studies, so it is started again.
module internal Groma.Cli.ScriptMerge

open System
open System.IO
open Groma.Sessions
open Groma.Verification

let private refuseChanged (recipe: ScriptRecipe) =
    let advice = "with --merge and the shards' folders."

    if recipe.Path = "" then
        Input.refuse $"These shards are of a program that groma cannot start. Run it {advice}"

    if not (File.Exists recipe.Path) then
        Input.refuse $"{recipe.Path}: the script of these shards is gone. If it was moved, run it {advice}"

    if ScriptRecipe.textHash recipe.Path <> recipe.TextHash then
        Input.refuse $"{recipe.Path}: the script has changed since these shards ran."

    if not (Directory.Exists recipe.WorkingFolder) then
        Input.refuse $"{recipe.WorkingFolder}: the folder in which these shards ran is gone. Run the script {advice}"

let run (options: SessionOptions) (folders: string list) (recipe: ScriptRecipe) : int =
    refuseChanged recipe
    let out, started = Path.GetFullPath(Folders.choose options recipe.Title), Machine.now ()

    let code =
        [ yield! recipe.OwnArguments
          Options.merge.Name
          for folder in folders do
              Path.GetFullPath folder
          yield! [ Options.out.Name; out; Options.threads.Name; string options.Threads ] ]
        // Another compiler may make other code of the same script, which would count as a change.
        |> (if recipe.IsUnderFsi then ScriptProcess.runUnderFsi else ScriptProcess.run) recipe.WorkingFolder recipe.Path

    let isMerged (results: Judged.Results) =
        results.Complete && String.CompareOrdinal(results.Provenance.Started, started) >= 0

    // A script may end before it merges, or choose its own exit code. Neither may pass for the shards' verdict.
    if code = Exit.badInput || code = Exit.interrupted then
        code
    else
        match OutputFolder.Peek out |> Option.filter isMerged with
        | Some results -> if code = Exit.passed then Exit.ofVerdict results.Verdict else code
        | None ->
            Input.refuse
                $"{recipe.Path}: the script merged nothing into {out}. It must pass --merge and --out on to Script.run."
