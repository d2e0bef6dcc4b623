// A problem of your own, under the catalogue and a check of your own.
#load "groma.fsx"

open System
open Groma.Solver
open Groma.Verification
open Groma.Reports

// Both species are even in x2, and the scheme commutes with that mirror.
let mirrored =
    { Cases.blank with
        Name = "Mirror-symmetric data under a cyclic load"
        N = 48
        M = 12
        Stress = Stress.Function(fun t -> 0.5 * sin (2.0 * Math.PI * t))
        Plus = Field.Formula "0.12*sin(2*pi*x1)*cos(2*pi*x2)"
        Minus = Field.Function(fun x1 x2 -> 0.05 * Double.CosPi(4.0 * x1) * Double.CosPi(4.0 * x2)) }

let asymmetry (frame: Frame) (species: Species) : float =
    let n, rho = frame.N, frame.Of species

    rho
    |> Array.mapi (fun node value -> abs (value - rho.[(n - node / n) % n * n + node % n]))
    |> Array.reduce max

// A check is a fold over frames. This one remembers how much round-off can have built up at two nodes.
let staysMirrored: Check =
    { Check.create "mirror" "ρ±(x1, −x2) = ρ±(x1, x2)." (fun _ -> []) with
        Memory = [| 0.0 |]
        Fold =
            fun memory seen ->
                let tolerance = memory.[0] + 2.0 * seen.NodeTolerance

                [| tolerance |],
                [ for species in [ Species.Plus; Species.Minus ] ->
                      Comparison.vanishes "the mirror images agree" (asymmetry seen.Frame species) tolerance
                      |> Comparison.forSpecies species ] }

[ Study.ofCase (Catalogue.all @ [ staysMirrored ]) mirrored ]
|> Script.run fsi.CommandLineArgs "A check of your own"
|> exit
