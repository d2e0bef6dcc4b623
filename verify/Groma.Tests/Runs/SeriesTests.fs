/// What a run records for its report: series.csv, and how much of each bound it used.
module Groma.Tests.SeriesTests

open System.Globalization
open System.IO
open Expecto
open Groma.Verification

let private uniform (stress: string) (steps: int) =
    $"""
[model]
L = 1.5
M = 2
stress = "{stress}"
[initial]
plus = "0"
minus = "0"
[mesh]
N = 4
[time]
end = 0.5
steps = {steps}
"""

let private columns (csv: string) =
    let lines = csv.TrimEnd().Split '\n' |> Array.map _.Split(',')

    Map
        [ for k, name in Array.indexed lines.[0] ->
              name, [| for line in Array.tail lines -> System.Double.Parse(line.[k], CultureInfo.InvariantCulture) |] ]

let private seriesOf (solver: Solver) (case: Case) =
    use csv = new MemoryStream()

    let request = { RunRequest.Standard with Solver = solver; Keep = fun timeline -> timeline.WriteCsv csv }

    let run, _ = Runner.run Context.Plain request (Prepared.ofCase case)
    run, System.Text.Encoding.UTF8.GetString(csv.ToArray())

let private usedBy (compare: float -> Comparison list) =
    let run = Ran.check [ Check.create "mine" "" (fun seen -> compare (seen.Frame.Time / small.End)) ] small
    run.Checks.Head

[<Tests>]
let tests =
    testList
        "series"
        [ for checks in [ "all"; "none" ] do
              inSandbox $"the strain of uniform densities is 2L∫a, with checks {checks}" (fun box ->
                  groma box 0 [ "run"; box.Write("case.toml", uniform "-2" 20); "--checks"; checks; "--out"; "out" ]
                  |> ignore

                  let series = columns (box.Read "out/series.csv")
                  allNear [ for k in 0..20 -> float k / 40.0 ] 1e-15 series.["t"]
                  allNear (List.replicate 21 -2.0) 0.0 series.["stress"]
                  allNear [ for t in series.["t"] -> 2.0 * 1.5 * -2.0 * t ] 1e-13 series.["strain"]
                  equal (checks = "all") (series.ContainsKey "entropy")

                  if checks = "all" then
                      allNear (List.replicate 21 (3.0 * log 1.5)) 1e-13 series.["entropy"])

          test "a long run keeps evenly spaced rows, and its last" {
              let _, csv = seriesOf Solver.builtIn (CaseFile.parse "" (uniform "t" 10_003)).Case
              let series = columns csv
              equal (Array.append [| 0.0..2.0..10_002.0 |] [| 10_003.0 |]) series.["step"]
              allNear [ for t in series.["t"] -> 1.5 * t * t ] 1e-4 series.["strain"]
          }

          test "checkpoints carry the series and the usage, in any locale" {
              let whole, csv = seriesOf Solver.builtIn small
              let staged, again = inGerman (fun () -> seriesOf (Solver.restartingEvery 3 Solver.builtIn) small)
              equal csv again
              equal (Json.write whole.Checks) (Json.write staged.Checks)
              mentions "\"used\":{\"share\":" (Json.write staged.Checks)
          }

          test "the usage is the largest share, not that at the least margin" {
              // The margin is least at the start, where a tenth is used.
              let used = (usedBy (fun s -> [ Comparison.atMost "c" (0.1 + 4.9 * s) (1.0 + 9.0 * s) 0.0 ])).Used.Value
              near 0.5 1e-12 used.Share
              equal ("c", false) (used.Clause, used.IsOfTolerance)
          }

          test "a comparison uses more than all of its room just when it fails" {
              let values = [ -2.0; -1.0; 0.0; 1.0; 2.0 ]

              for value, bound in List.allPairs values values do
                  for origin, tolerance in List.allPairs values [ 0.0; 0.25 ] do
                      for compare in [ Claim.atMost; Claim.atLeast ] do
                          let one = { compare "" value bound tolerance with Claim.Origin = origin }
                          let used = Claim.used one

                          holds
                              $"{value}, {bound}, {origin}: {used}"
                              (used >= 0.0 && (used <= 1.0) = (one.Margin >= 0.0))

              holds "NaN" (System.Double.IsNaN(Claim.used (Claim.atMost "" nan 1.0 0.0)))
          }

          test "an equation counts beside an inequality only when it fails" {
              let both (defect: float) _ =
                  [ Comparison.atMost "bound" 1.0 4.0 0.0; Comparison.vanishes "equation" defect 1.0 ]

              let told (check: Judged.Check) = check.Used.Value.Clause, check.Used.Value.Share
              equal ("bound", 0.25) (told (usedBy (both 0.9)))
              equal ("equation", 3.0) (told (usedBy (both 3.0)))
          }

          test "the first violation is stored beside the worst" {
              let stored = Json.write (usedBy (fun s -> [ Comparison.atMost "c" s 0.5 0.0 ]))
              let check = Json.read<Judged.Check> "" stored
              equal check.FirstViolation (Some check.FirstBroken.Value.Step)
              holds "It is earlier" (check.FirstViolation < check.Step)
              near 2.0 1e-12 check.Used.Value.Share
          }

          test "every check of a right run has a share within its room, but finite has none" {
              for check in (Ran.check Catalogue.all small).Checks do
                  if check.Id = "finite" then
                      holds "No share" check.Used.IsNone
                  else
                      check.Used.Value.Share |> atMost 1.0
          } ]
