/// Prints the tables of docs/performance.md, and exits 1 if a floor or a limit is missed.
module internal Groma.Benchmarks.Program

open Groma.Verification

let private sections =
    [ "memory", Footprint.memory
      "peak", Peak.run
      "baseline", AgainstBaseline.run
      "growth", Scaling.growth
      "primes", Scaling.primes
      "limits", Scaling.limits
      "judge", Judging.limits
      "third-order", Judging.thirdOrder
      "definition", Judging.definition
      "terms", Judging.terms
      "start-up", StartUp.run
      "equal-error", EqualError.run
      "truth", TrueSolutions.run ]

[<EntryPoint>]
let main (arguments: string[]) : int =
    match arguments |> Array.tryFind (fun name -> not (Map sections |> Map.containsKey name)) with
    | Some unknown ->
        eprintfn
            "There is no section %s. The sections are: %s."
            (Text.excerpt unknown)
            (Text.list (List.map fst sections))

        2
    | None ->
        printfn "%s; %s" (Machine.processor ()) System.Runtime.InteropServices.RuntimeInformation.FrameworkDescription

        let missed =
            [ for name, run in sections do
                  if (arguments.Length = 0 || Array.contains name arguments) && not (run ()) then
                      name ]

        for name in missed do
            printfn "\nA floor or a limit was missed in: %s" name

        if missed.IsEmpty then 0 else 1
