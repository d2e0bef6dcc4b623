namespace Groma.Verification

open System
open System.Threading

/// Many problems, in as few calls as their command lines allow. The answers can be read until it is disposed.
[<Sealed>]
type internal Batch private (calls: Call list, places: Map<int, Call * int>) =
    /// All IN files are on the disk at once, so a problem with more forcing than this waits for a call of its own.
    static let mostForcingBytes = 1e6

    /// cmd, which runs every batch file, takes 8,191 characters a line, and Linux 128 kB in a word such as "$*".
    /// The rest is left to a wrapper's own words.
    static let longestLine (platform: Text.Platform) = if platform = Text.Windows then 7_000 else 100_000

    static member MostInOneCall(command: SolverCommand) : int =
        let length (pairs: int) =
            command.Program
            :: SolverCommand.arguments command (List.replicate (2 * pairs) CallFolder.LongestPath)
            |> List.sumBy (fun word -> word.Length + 3)

        [ 200..-1..1 ] |> List.find (fun pairs -> pairs = 1 || length pairs <= longestLine command.Platform)

    static member Make(command: SolverCommand, questions: Question list, token: CancellationToken) : Batch =
        let calls, isSmall =
            ResizeArray<Call>(), fun (_, question) -> Question.forcingBytes question <= mostForcingBytes

        let small = List.filter isSmall (List.indexed questions)

        try
            let places =
                [ for part in List.chunkBySize (Batch.MostInOneCall command) small do
                      let call = Call.Make(command, List.map snd part, token, ignore)
                      calls.Add call
                      for place, (index, _) in List.indexed part -> index, (call, place) ]

            new Batch(List.ofSeq calls, Map places)
        with _ ->
            (new Batch(List.ofSeq calls, Map.empty) :> IDisposable).Dispose()
            reraise ()

    /// The call that had a problem, if any did, and the problem's index there.
    member _.Place(index: int) : (Call * int) option = places.TryFind index

    interface IDisposable with
        member _.Dispose() =
            for call in calls do
                (call :> IDisposable).Dispose()
