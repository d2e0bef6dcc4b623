/// Writing accepted results, with no report: they are meant for version control.
module internal Groma.Sessions.BaselineFolder

open System.IO
open Groma.Verification

let private standingIn (path: string) =
    let file = Path.Combine(path, ResultsFile.name)
    let standing = if File.Exists file then Some(ResultsFile.load file) else None

    match standing with
    | Some old when old.Accepted.IsNone ->
        Input.refuse
            $"{file}: these are a run's results, not a baseline, and will not be replaced. Choose another folder with --out."
    | _ -> standing

/// Returns the baseline that was replaced. Unless told otherwise, its format is kept: programs may be reading it.
let accept
    (path: string)
    (reason: string)
    (wantsCompact: bool option)
    (accepted: Judged.Results)
    : Judged.Results option =
    use folder = new OutputFolder(path)
    let standing = standingIn path

    let text =
        if defaultArg wantsCompact (standing |> Option.forall _.IsCompact) then
            let anchored = Anchor.onto standing accepted
            CompactWriter.write reason anchored
        elif accepted.IsCompact then
            Input.refuse "A compact baseline holds too little to be stored in full. Accept the folder of a run."
        else
            Json.writeIndented (Baseline.accept reason (Machine.now ()) accepted)

    folder.Rewrite([ ResultsFile.name ], [ ResultsFile.name, text ])
    standing
