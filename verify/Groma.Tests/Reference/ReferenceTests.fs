/// The solver and the yardsticks against figures from elsewhere.
module Groma.Tests.ReferenceTests

open System
open System.IO
open System.Text.Json
open Expecto
open Groma.Solver
open Groma.Verification

let private matchesNumPy name =
    test $"the case {name} matches NumPy" {
        use document = JsonDocument.Parse(File.ReadAllText(fixture $"reference/{name}.json"))
        let prepared = Prepared.ofCase (CaseFile.read (fixture $"reference/{name}.toml"))
        let result, last = Runner.run Context.Plain RunRequest.Standard prepared
        equal Verdict.Pass result.Verdict

        for key, computed in [ "rho_plus", last.Plus; "rho_minus", last.Minus ] do
            let expected = Array.concat (nonNull (document.RootElement.GetProperty(key).Deserialize<float[][]>()))

            Floats.distance expected computed
            |> atMost (document.RootElement.GetProperty("tolerance").GetDouble())
    }

let private reproduces name study (differences: float list) orders =
    test $"the sweep over {name} reproduces" {
        let result = studyOf study
        passes result
        allNear [ 1.0; 1.0; 1.0; 1.0 ] 5e-4 (Seq.map2 (/) (Array.tail (firstColumn result).Values) differences)
        allNear orders 5e-4 (firstColumn result).Estimate.Orders
    }

[<Tests>]
let tests =
    testList
        "references"
        [ yield! List.map matchesNumPy [ "folded"; "odd-mesh"; "gaussian" ]
          reproduces "N" (MeshLimit.successive ()) [ 1.432e-2; 7.809e-3; 4.116e-3; 2.115e-3 ] [ 0.875; 0.924; 0.960 ]
          reproduces "M" (OrderLimit.successive ()) [ 5.631e-3; 2.871e-3; 1.449e-3; 7.276e-4 ] [ 0.972; 0.987; 0.994 ]

          test "the default quadrature keeps the Gaussian within 2e-6" {
              for n, m in [ 16, 8; 50, 50; 128, 128 ] do
                  // The Gaussian is a product, so a very fine rule in one dimension gives the truth.
                  let q, bell = 100_000, fun x -> exp (-10.0 * (x - 0.5) ** 2.0)

                  let coefficients =
                      Array.init m (fun p ->
                          Seq.init q (fun k ->
                              bell (float k / float q) * Double.CosPi(2.0 * float p * float k / float q))
                          |> Seq.average)

                  let line =
                      Array.init n (fun i ->
                          [ 1 - m .. m - 1 ]
                          |> List.sumBy (fun p ->
                              Model.weight m p * coefficients.[abs p] * Double.CosPi(2.0 * float (p * i) / float n)))

                  (Prepared.ofCase { Cases.firstExperiment with N = n; M = m }).Problem.Plus.OnMesh(n, m)
                  |> Floats.distance (onNodes n (fun i j -> line.[i] * line.[j] / 6.0))
                  |> atMost 2e-6
          }

          test "the judge's stress is the literal convolution" {
              for n in 1..9 do
                  for m in 1..n do
                      let plus, minus = Array.init (n * n) (fun k -> sin (float (k * k))), Array.init (n * n) float

                      Floats.distance
                          (literalStress Regularisation.fejer n m plus minus)
                          (MeshKernel(Regularisation.fejer, ModelTerms.plain, n, m)
                              .Operator(WorkerTeam.Solo)
                              .Of(plus, minus))
                      |> atMost 1e-13
          }

          test "the diagonal system and the spectral solver agree" {
              let case =
                  { Cases.blank with
                      Stress = Stress.Function cos
                      Plus = Field.Formula "0.1*sin(2*pi*(x1 + x2))"
                      Minus = Field.Formula "0.03*cos(4*pi*(x1 + x2))"
                      End = 0.2 }

              let at truth = (Truth.states [ 0.2 ] case (Truth.resolved 31 40 truth)).Head
              let plane, line = at Truth.spectral, at Truth.diagonal
              Floats.distance (plane.Of(Species.Plus, 20)) (line.Of(Species.Plus, 20)) |> atMost 1e-13
              Floats.distance (plane.Stress 20) (line.Stress 20) |> atMost 1e-13
          }

          test "the Luxemburg norms of an indicator have their closed forms" {
              let quarter = [| 0.0; -3.0; 0.0; 0.0 |]
              near (3.0 / log 5.0) 1e-10 (Orlicz.exponential quarter)
              let height = 3.0 / Orlicz.zygmund quarter
              near 4.0 1e-10 (height * log (Math.E + height))
              equal 0.0 (Orlicz.zygmund [| 0.0 |])
              holds "NaN stays NaN" (Double.IsNaN(Orlicz.exponential [| 1.0; nan |]))
          }

          test "a mesh of the lattice's own size has an unbiased density error" {
              let exact = Transport.steady

              for n in [ 126; 127; 128; 254 ] do
                  let field species = Floats.onMesh n (exact.Value species 0.0)
                  let frame = Frame(0, 0.0, 0.0, n, field Species.Plus, field Species.Minus)
                  let curvature = Floats.density n 0.0 (Floats.onMesh n (exact.Density Species.Plus 0.0))
                  // Within a cell the slope is off by ρ''·(x − midpoint), whose mean size is |ρ''|·dx/4.
                  (ErrorNorms.measure
                      (ErrorNorms.target (Truth.states [ 0.0 ] exact.Case exact.Truth).Head)
                      (State(1.0, 8, Taper.onMesh Regularisation.fejer frame.N 8, 0.0, frame)))
                      .DensityL1
                  / (Floats.meanAbs curvature / float n / 4.0)
                  |> near 1.0 0.02
          } ]
