/// Most of a short command's time goes into compiling its code. The runtime can do that ahead, on another core, from a
/// list of what the last such command needed. The list holds no code and no data, so no result depends on it.
module internal Groma.Sessions.WarmStart

open System
open System.IO
open System.Runtime

let private folder () =
    let home = Environment.GetFolderPath Environment.SpecialFolder.UserProfile

    match Environment.GetEnvironmentVariable "XDG_CACHE_HOME" with
    | NonNull cache when Path.IsPathRooted cache -> Some(Path.Combine(cache, "groma"))
    | _ when OperatingSystem.IsWindows() ->
        Some(Path.Combine(Environment.GetFolderPath Environment.SpecialFolder.LocalApplicationData, "groma"))
    | _ when home <> "" -> Some(Path.Combine(home, ".cache", "groma"))
    | _ -> None

/// Without the list a command is only slower.
let private ifPossible (action: unit -> unit) =
    try
        action ()
    with
    | :? IOException
    | :? UnauthorizedAccessException -> ()

/// Uses the list of that name, and renews it when the process ends.
let start (name: string) : unit =
    match folder () with
    | Some cache ->
        ifPossible (fun () ->
            // The runtime reads and writes its file in place, so each process gives it one of its own.
            let shared, own = Path.Combine(cache, name), Path.Combine(cache, Path.GetRandomFileName())
            Directory.CreateDirectory cache |> ignore

            if File.Exists shared then File.Copy(shared, own)

            ProfileOptimization.SetProfileRoot cache
            ProfileOptimization.StartProfile(Path.GetFileName own)
            File.Delete own

            AppDomain.CurrentDomain.ProcessExit.Add(fun _ ->
                ProfileOptimization.StartProfile null
                ifPossible (fun () -> if File.Exists own then File.Move(own, shared, true))))
    | None -> ()
