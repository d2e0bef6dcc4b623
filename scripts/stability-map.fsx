// How few steps keep the densities positive, over N and M? The theorem's number and the guaranteed one must both be enough.
#load "groma.fsx"

open Groma.Verification
open Groma.Reports

let meshes, orders = [ 10; 20; 30; 40 ], [ 2; 4; 6; 8 ]
let case n m steps = { Cases.secondExperiment with N = n; M = m; Steps = steps }
let count n m rule = (Model.stepCount (case n m rule)).Value

// From the guaranteed number of steps downwards, until a run loses positivity: the last number that kept it.
let fewest n m =
    Work.computeLong $"N = {n}, M = {m}" 1e7 (fun job ->
        let keeps steps =
            let run =
                job.Run(Work.run Solver.builtIn Probe.result (case n m (Steps.Count steps)) |> Work.allowingFailure)

            run.IsComplete && (run.BrokeAt "monotonicity").IsNone

        count n m Steps.guaranteed
        |> Seq.unfold (fun steps -> if steps > 0 && keeps steps then Some(float steps, steps * 9 / 10) else None)
        |> Seq.fold min infinity)

let study (found: float list list) =
    let over name (value: int -> int -> float -> float) : Grid =
        { Name = name
          X = [| for n in meshes -> float n |]
          Y = [| for m in orders -> float m |]
          Values =
            [| for m, row in List.zip orders found ->
                   [| for n, steps in List.zip meshes row -> log10 (value n m steps) |] |] }

    let spare rule =
        [ for m, row in List.zip orders found do
              for n, steps in List.zip meshes row -> float (count n m rule) / steps ]

    Evidence.all
        [ Evidence.panels
              "log₁₀ of the number of steps"
              "N"
              "M"
              [ over "needed" (fun _ _ steps -> steps)
                over "guaranteed" (fun n m _ -> float (count n m Steps.guaranteed))
                over "Theorem 1" (fun n m _ -> float (count n m Steps.Theorem)) ]
          Evidence.atLeast "Guaranteed steps over those needed, at least" (List.reduce min (spare Steps.guaranteed)) 1.0
          Evidence.atLeast "The theorem's steps over those needed, at least" (List.reduce min (spare Steps.Theorem)) 1.0 ]

[ Work.all [ for m in orders -> Work.all [ for n in meshes -> fewest n m ] ]
  |> Work.map study
  |> Study.define "The stability map of the second experiment" ]
|> Script.run fsi.CommandLineArgs "A stability map"
|> exit
