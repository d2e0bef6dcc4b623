// Your own implementation of the scheme, under the conformance suite.
// In a test project, `Conformance.tests mine` gives the same suite as an Expecto test list.
#load "groma.fsx"

open System.Numerics
open MathNet.Numerics.IntegralTransforms
open Groma.Solver
open Groma.Verification
open Groma.Reports

/// A transform of every row, then of every column. The result is transposed, which the symbol does not mind.
let transform (direction: Complex[] * FourierOptions -> unit) (rows: Complex[][]) : Complex[][] =
    let each (lines: Complex[][]) =
        lines |> Array.iter (fun line -> direction (line, FourierOptions.Matlab))
        lines

    rows |> each |> Array.transpose |> each

let stepper (problem: Problem) (n: int) : IStepper =
    let symbol = Kernel.Symbol(n, problem.M)

    let stress (plus: float[]) (minus: float[]) =
        Array.map2 (fun p m -> Complex(p - m, 0.0)) plus minus
        |> Array.chunkBySize n
        |> transform Fourier.Forward
        |> Array.mapi (fun m1 -> Array.mapi (fun m2 c -> c * symbol.[m2 * n + m1]))
        |> transform Fourier.Inverse
        |> Array.collect (Array.map _.Real)

    let moved (rho: float[]) (dt: float) (velocity: float[]) =
        let at (node: int) (shift: int) = rho.[node - node % n + (node + n + shift) % n]
        let density (node: int) (side: int) = (at node (side + 1) - at node side) * float n + problem.L

        velocity
        |> Array.mapi (fun node v -> rho.[node] + dt * v * density node (if v > 0.0 then 0 else -1))

    { new IStepper with
        member _.Advance(plus, minus, time, dt) =
            let a = problem.AppliedStress.Invoke(time + dt)

            let rec solve (iteration: int) (v: float[]) =
                let nextPlus = moved plus dt (Array.map (fun x -> -(a + x)) v)
                let nextMinus = moved minus dt (Array.map (fun x -> a + x) v)
                let image = stress nextPlus nextMinus

                if Array.forall2 (fun x y -> abs (x - y) <= 1e-13 * problem.L) image v then
                    nextPlus.CopyTo(plus, 0)
                    nextMinus.CopyTo(minus, 0)
                elif iteration < 200 then
                    solve (iteration + 1) image
                else
                    failwith "The fixed point did not converge."

            solve 1 (stress plus minus) }

let mine = Implementation("My solver", System.Func<Problem, int, IStepper> stepper)

Conformance.studies mine |> Script.run fsi.CommandLineArgs "Conformance of my solver" |> exit
