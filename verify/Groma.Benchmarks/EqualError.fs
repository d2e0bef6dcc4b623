/// The time that a fully checked run takes to come within an error of the real model, for each scheme and regularisation.
module internal Groma.Benchmarks.EqualError

open System
open System.IO
open Groma.Solver
open Groma.Verification

let private targets, aim = [ 1e-4; 1e-6 ], 2.0

/// Those that the judge's FFT suits.
let private meshes = [ 16..8..1024 ] |> List.filter Stockham.Suits

/// Each with the N/M that serves it best. Weights that are 1 near p = 0 must not fold.
let private contenders =
    [ for solver in [ Solver.thirdOrder; Solver.builtIn ] do
          for regularisation, ratio in List.zip Regularisation.all [ 1; 1; 2; 2; 1 ] |> List.rev ->
              Solver.regularisedBy regularisation solver, ratio ]

/// Two waves in 2N steps. Sampled data are nearer to the model than smoothed ones.
let private caseAt (ratio: int) (n: int) =
    { ThirdOrderRates.waves with N = n; M = n / ratio; Steps = Steps.Count(2 * n) }

type private Measured = { Mesh: int; Error: float; Seconds: float }

/// One whole `groma run`, from start to exit, and the error of the last frame that it wrote.
let private measure (truth: TrueState) (folder: string) (solver: Solver, ratio: int) (n: int) =
    let case, out = Path.Combine(folder, "case.toml"), Path.Combine(folder, "run")
    File.WriteAllText(case, CaseFile.write (caseAt ratio n))
    let clock = Diagnostics.Stopwatch.StartNew()
    Shell.run "dotnet" ([ Shell.tool; "run"; case; "--out"; out ] @ solver.Options.Value) |> ignore
    let seconds = clock.Elapsed.TotalSeconds
    use trajectory = Trajectory.read (Path.Combine(out, Study.trajectoryName))
    let last = trajectory.Frame Trajectory.plainLayout (trajectory.Times.Length - 1)

    { Mesh = n
      Error =
        Floats.largest
            [ for species in [ Species.Plus; Species.Minus ] -> Floats.distance (last.Of species) (truth.Of(species, n)) ]
      Seconds = seconds }

/// The first mesh that reaches a target, from near the one that two coarse runs predict; or that N, if it is too large.
let private reaching (run: int -> Measured) (coarse: Measured, fine: Measured) (target: float) =
    let predicted = float fine.Mesh * (fine.Error / target) ** (1.0 / Math.Log2(coarse.Error / fine.Error))

    meshes
    |> Seq.filter (fun n -> float n >= 0.9 * predicted)
    |> Seq.map run
    |> Seq.tryFind (fun found -> found.Error <= target)
    |> Option.map (fun found ->
        if found.Seconds > 10.0 then
            found
        else
            List.minBy _.Seconds [ found; run found.Mesh; run found.Mesh ])
    |> fun found -> found, predicted

/// Prints the table, and says whether some run reaches the smallest error within the aim, against a good enough reference.
let run () : bool =
    let case, folder = caseAt 1 16, Directory.CreateTempSubdirectory("groma-").FullName

    let truth, ownError =
        (Truth.states [ case.End ] case Truth.unregularised).Head, Truth.ownError case Truth.unregularised

    Print.header
        "A checked run of two waves, against the real model"
        ("Solver" :: [ for target in targets -> $"To {Text.exact target}" ])

    let soonest =
        [ for contender in contenders do
              let run = measure truth folder contender
              let reached = targets |> List.map (reaching run (run 128, run 256))

              Print.row
                  [ (fst contender).Name
                    for found, predicted in reached do
                        match found with
                        | Some one -> $"%.1f{one.Seconds} s, N = {one.Mesh}"
                        | None -> $"not run; N ≈ {Text.digits 2 predicted}" ]

              match fst (List.last reached) with
              | Some one -> one.Seconds
              | None -> () ]
        |> List.fold min infinity

    Directory.Delete(folder, true)
    printfn $"\nThe soonest takes %.1f{soonest} s ({aim}). The reference's own error is {Text.digits 2 ownError}."
    soonest <= aim && ownError <= List.min targets / 100.0
