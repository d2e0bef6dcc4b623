/// Initial data as densities, arrays and files; and messages that name the cause.
module Groma.Tests.InitialDataTests

open System
open Expecto
open Groma.Solver
open Groma.Verification

let private text (initial: string) =
    $"[model]\nL = 2\nM = 4\nstress = \"0.3\"\n[initial]\n{initial}\n[mesh]\nN = 12\n[time]\nend = 0.1\nsteps = 4\n"

let private read (box: Sandbox) initial = CaseFile.read (box.Write("case.toml", text initial))

let private csv (rows: float[][]) = String.Join("\n", [ for row in rows -> String.Join(",", Array.map Text.exact row) ])

let private wave x1 x2 = 0.1 * Double.SinPi(2.0 * (x1 + x2))

let private waveOn n = Array.chunkBySize n (Mesh.sample n wave)

let private sampled = { Cases.blank with N = 12; M = 4; Smoothing = Smoothing.Sampled }

let private distance (a: Case) (b: Case) = Floats.distance (State.initial a).Plus (State.initial b).Plus

[<Tests>]
let tests =
    testList
        "initial data"
        [ inSandbox "a density gives the data of its primitive, smoothed or not, under any L" (fun box ->
              for smoothing in [ "smoothing = \"none\""; "quadrature = 48" ] do
                  let ofDensity =
                      read box $"density_plus = \"L + 0.2*pi*cos(2*pi*(x1 + x2))\"\ndensity_minus = \"L\"\n{smoothing}"

                  let ofPrimitive = read box $"plus = \"0.1*sin(2*pi*(x1 + x2))\"\nminus = 0\n{smoothing}"
                  atMost 1e-14 (distance ofDensity ofPrimitive)
                  atMost 1e-14 (distance { ofDensity with L = 5.0 } ofPrimitive)
                  equal Verdict.Pass (Ran.check Catalogue.all ofDensity).Verdict
                  atMost 0.0 (distance ofDensity (CaseFile.parse "" (CaseFile.write ofDensity)).Case))

          test "bands that start and end anywhere are integrated to round-off, and stay nonnegative" {
              let random = Random 4

              for _ in 1..20 do
                  let start, width, n = random.NextDouble(), 0.02 + 0.9 * random.NextDouble(), random.Next(1, 40)
                  let into (x1: float) (x2: float) = (x1 + x2 - start + 1.0) % 1.0
                  let band = Field.ofDensity (fun x1 x2 -> if into x1 x2 < width then 1.0 / width else 0.0)

                  let exact =
                      Field.Function(fun x1 x2 -> min 1.0 (into x1 x2 / width) - into x1 x2 - (1.0 - width) / 2.0)

                  atMost
                      1e-13
                      (distance { sampled with N = n; M = 1; Plus = band } { sampled with N = n; M = 1; Plus = exact })
          }

          inSandbox "a wrong density is refused with its place" (fun box ->
              for density, causes in
                  [ "L + 0.5*sin(pi*x2)", [ ":6: initial.density_plus"; "L = 2"; "2.5 at x2 = 0.5" ]
                    "3 + cos(2*pi*x1)", [ "L = 3 would do" ]
                    "L + 0.1*max(0, sign(0.004 - abs(x2 - 1/12)))", [ "2.1 at x2 = 0.0833" ]
                    "L + 3*cos(2*pi*x1)", [ "negative"; "x1 = 0.36" ]
                    "1/x1", [ "not finite at x1 = 0" ]
                    "L + sin(1e7*x1)", [ "too rough" ] ] do
                  let refused =
                      refusal (fun () -> read box $"density_plus = \"{density}\"\nminus = 0\nsmoothing = \"none\"")

                  causes |> List.iter (fun cause -> mentions cause refused)

              mentions "not both" (refusal (fun () -> read box "plus = 0\ndensity_plus = 2\nminus = 0"))
              mentions "density_minus" (refusal (fun () -> read box "plus = 0")))

          inSandbox "a file beside the case is its values at its own mesh, bit for bit" (fun box ->
              box.Write("p.csv", csv (waveOn 12)) |> ignore

              for initial in [ "plus = { file = \"p.csv\" }"; "plus.file = 'p.csv'" ] do
                  equal
                      (Array.concat (waveOn 12))
                      (State.initial (read box $"{initial}\nminus = 0\nsmoothing = \"none\"")).Plus)

          inSandbox "a file's densities are those of the cells, and are held to L row by row" (fun box ->
              let cells = Array.chunkBySize 12 (Floats.density 12 2.0 (Array.concat (waveOn 12)))

              let from rows =
                  box.Write("d.csv", csv rows) |> ignore
                  read box "density_plus = { file = 'd.csv' }\nminus = 0\nsmoothing = 'none'"

              atMost 1e-14 (Floats.distance (State.initial (from cells)).Plus (Array.concat (waveOn 12)))

              atMost
                  1e-4
                  (distance (from (Array.map (Array.map (fun (d: float) -> Math.Round(d, 4))) cells)) (from cells))

              mentions "at j = 5" (refusal (fun () -> from (Array.updateAt 5 (Array.map ((*) 1.001) cells.[5]) cells))))

          test "an array is smoothed like its function, and converges in a sweep over N" {
              let smooth =
                  { sampled with
                      Smoothing = Smoothing.FejerWith 128
                      Stress = Stress.Formula "1"
                      End = 0.2
                      N = 16
                      Steps = Steps.Count 8 }

              let case = { smooth with Plus = Field.ofArray (waveOn 64) }
              // Bilinear interpolation is off by at most h²/8 of each second derivative.
              atMost
                  (2.0 * 0.1 * 4.0 * Math.PI * Math.PI / 8.0 / 4096.0)
                  (distance case { smooth with Plus = Field.Function wave })

              passes (studyOf (Sweep.over Parameter.N [ 32; 64; 128 ] case |> Sweep.expecting 1.0 0.1 |> Sweep.toStudy))
          }

          inSandbox "a run continues from the last frame of a trajectory" (fun box ->
              let first = read box "plus = \"0.1*sin(2*pi*(x1 + x2))\"\nminus = 0\nsmoothing = \"none\""
              let path = written box Solver.builtIn first
              let from = "{ file = \"run.h5\", frame = -1 }"
              let second = read box $"plus = {from}\nminus = {from}\nsmoothing = \"none\""
              let last case = snd (Ran.measure Solver.builtIn [] (Probe.atEnd _.Minus) case)
              atMost 1e-12 (Floats.distance (last second) (last { first with End = 0.2; Steps = Steps.Count 8 }))
              atMost 0.0 (distance second { second with Plus = Field.ofFrame path Species.Plus 1 })
              mentions "frame = " (refusal (fun () -> read box "plus = { file = \"run.h5\" }\nminus = 0")))

          inSandbox "a changed file is a changed case" (fun box ->
              let caseOf rows =
                  box.Write("p.csv", csv rows) |> ignore
                  read box "plus = { file = \"p.csv\" }\nminus = 0\nquadrature = 24"

              let before = caseOf (waveOn 6)
              let stored = CaseFile.write before
              atMost 0.0 (distance before (CaseFile.parse "" stored).Case)
              let after = caseOf (waveOn 6 |> Array.map (Array.map ((*) (1.0 + 1e-15))))
              Expect.notEqual (CaseFile.write after) stored "The recipe"

              Expect.notEqual
                  (Prepared.ofCase after).Resolved.Plus
                  (Prepared.ofCase before).Resolved.Plus
                  "The results"

              mentions "have changed" (refusal (fun () -> CaseFile.parse "" stored)))

          inSandbox "a closed or oblong grid, and smoothing by default, get a note" (fun box ->
              let notes rows rest =
                  box.Write("p.csv", csv rows) |> ignore

                  (CaseFile.parse (box.Path "case.toml") (text $"plus = {{ file = \"p.csv\" }}\nminus = 0\n{rest}"))
                      .Notes

              let closed = Array.init 13 (fun j -> Array.init 13 (fun i -> wave (float i / 12.0) (float j / 12.0)))
              mentions "repeat the first" (List.exactlyOne (notes closed "quadrature = 24"))
              mentions "11 rows of 12" (List.exactlyOne (notes (waveOn 12).[1..] "quadrature = 24"))
              mentions "smoothed" (List.exactlyOne (notes (waveOn 12) "")))

          inSandbox "data that are not periodic, or jump down, do not ask for a larger L" (fun box ->
              box.Write("ramp.csv", csv (Array.chunkBySize 12 (Mesh.sample 12 (fun x1 _ -> 2.0 * x1)))) |> ignore

              for minus, cause in
                  [ "\"x1\"", "not periodic"
                    "\"2*x1\"\nsmoothing = \"none\"", "not periodic"
                    "{ file = \"ramp.csv\" }", "not periodic"
                    "\"2*frac(x1 + 0.3)\"", "jump down by 2 at x1 = 0.7" ] do
                  let refused = refusal (fun () -> read box $"plus = 0\nminus = {minus}")
                  mentions cause refused
                  omits "least L" refused

              mentions "least L" (refusal (fun () -> read box "plus = 0\nminus = \"sin(2*pi*x1) + 0.001*x1\"")))

          inSandbox "only what is near and plausible is suggested" (fun box ->
              let refused initial = refusal (fun () -> read box $"minus = 0\n{initial}")

              for initial, advice in
                  [ "plus = \"p.npy\"", "{ file = \"p.npy\" }"
                    "plus = \"rand(x1)\"", "Known: abs"
                    "plus = \"cot(x1)\"", "Known: abs"
                    "rho_plus = 0", "Known here: plus"
                    "plus = \"z\"", "Known here: x1"
                    "plus = { path = \"p\" }", "Known here: file" ] do
                  mentions advice (refused initial)
                  omits "Did you mean" (refused initial)

              for initial, meant in
                  [ "densty_plus = 2", "initial.density_plus"
                    "plus = \"y\"", "x2"
                    "plus = \"arctan(x1)\"", "atan"
                    "plus = \"sqtr(x1)\"", "sqrt" ] do
                  mentions $"Did you mean '{meant}'?" (refused initial)

              omits "Did you mean" (groma box 2 [ "sweep"; caseFile "short"; "--L"; "1,2" ])) ]
