/// The judge's vector loops against plain ones. CI runs this list and that of the checks with each width of vector.
module Groma.Tests.KernelTests

open System
open Expecto
open Groma.Solver
open Groma.Verification

let private noise seed count =
    let random = Random seed
    Array.init count (fun _ -> random.NextDouble() - 0.5)

let private symbol (m1: int) (m2: int) = cos (float (3 * m1 + m2 * m2))

let private convolved (way: IConvolution) n =
    let form, stress = way.QuadraticForm(fun m1 m2 -> 1.0 + float m1 + symbol m2 m1), Array.zeroCreate (n * n)
    way.Apply(noise 1 (n * n), noise 2 (n * n), stress)
    stress, form ()

/// Short rows are copied, and long ones viewed in place; each kind may end within a vector.
let private sizes = [ 3; 16; 21; 128; 131 ]

/// The residual of one step that is the scheme's own but for a change.
let private residualOf scheme n =
    let case =
        { small with
            N = n
            M = 3
            Smoothing = Smoothing.Sampled
            End = 1e-4
            Steps = Steps.Count 1 }

    use source = Sources.create 1 (Threading.CancellationToken.None, ignore) scheme (Prepared.ofCase case)
    let first = source.Current()
    source.Advance() |> ignore
    let next = source.Current()

    fun (change: float[] -> float[]) ->
        let judge =
            Judge(
                source.Brief,
                Promises.terms source.Scheme source.Brief.Kernel [ Catalogue.residual ],
                WorkerTeam.Solo
            )

        judge.Observe(first, None, false)
        judge.Observe(Frame(1, next.Time, next.AppliedStress, n, next.Plus, change next.Minus), None, true)
        judge.Tallies.[0].Worst.Value

let private measuresAgreeWithPlainSums size threads =
    let field seed =
        Array.init (size * size) (fun k -> 0.1 * sin (float (seed * k * k)) / float size + float (k / size))

    let plus, minus, v, l = field 3, field 5, Array.map (fun x -> x % 0.37 - 0.2) (field 7), 1.5
    use team = new WorkerTeam(WorkerTeam.SizeFor(size, threads))
    let measures = Measurer(size, l, team).Measure(Frame(0, 0.0, 0.05, size, plus, minus), v, [])
    let d, delta = Floats.density size l plus, Floats.subtract plus minus
    let rows = Array.chunkBySize size plus
    let across (x: float[]) = Floats.maxAbs (Floats.subtract x (Array.permute (fun k -> (k + size) % x.Length) x))
    let slopes = Floats.density size 0.0 v

    [ Array.min d, measures.Plus.MinDensity.Value
      Array.max d, measures.Plus.MaxDensity.Value
      Array.min d, (let struct (i, j) = measures.Plus.MinDensity.Node() in d.[j * size + i])
      Array.averageBy (fun x -> x * log x) d, measures.Plus.EntropyG
      Array.averageBy (fun x -> x * log (x + Math.E)) d, measures.Plus.EntropyF
      Floats.largest
          [ for row in rows do
                for x in row -> abs (x - Array.average row) ],
      measures.Plus.Oscillation.Value
      Floats.rootMeanSquare (Array.map Array.average rows), measures.Plus.RowMeanNorm
      Floats.rootMeanSquare minus, sqrt measures.Minus.MeanSquare
      Floats.maxAbs minus, measures.Minus.Magnitude.Value
      across plus * float size, measures.Plus.X2Gradient.Value
      across v * float size, measures.Stress.X2Gradient
      Floats.maxAbs (Array.map ((+) 0.05) v), measures.Stress.Speed.Value
      Array.max slopes / float size, measures.Stress.Rise
      -Array.min slopes / float size, measures.Stress.Fall
      Array.average (Array.map2 (*) v delta) / 2.0, measures.Stress.Energy
      Array.average (Array.map2 (*) slopes (Floats.density size 0.0 delta)), measures.Stress.Dissipation ]
    |> List.iter (fun (expected, actual) -> near expected (1e-12 * max 1.0 (abs expected)) actual)

[<Tests>]
let tests =
    testList
        "vector loops"
        [ test "the fast transform gives the defining sums, at every length and on any band of modes" {
              for n in [ 1..50 ] @ [ 54; 60; 64; 67; 72; 75; 81; 125; 135; 211; 256 ] do
                  for lowest, highest in [ 0, n / 2; 1, n / 2; 1, n / 5; n / 4, n / 3 ] do
                      let band = { N = n; Lowest = lowest; Highest = highest }
                      let expected, form = convolved (WaveSums(band, symbol, WorkerTeam.Solo)) n
                      let found, fastForm = convolved (FastConvolution(band, symbol, true, WorkerTeam.Solo)) n
                      atMost 1e-14 (Floats.distance expected found)
                      near form (1e-13 * form) fastForm
          }

          test "a length that does not suit the fast transform is refused by Stockham's, and still gets its stress" {
              Expect.throwsT<ArgumentException> (fun () -> Stockham 49 |> ignore) "It has the factor 7"
              let plus, minus = noise 1 (21 * 21), noise 2 (21 * 21)

              atMost
                  1e-13
                  (Floats.distance
                      (literalStress Regularisation.fejer 21 21 plus minus)
                      (MeshKernel(Regularisation.fejer, ModelTerms.plain, 21, 21)
                          .Operator(WorkerTeam.Solo)
                          .Of(plus, minus)))
          }

          test "neither threads nor an earlier NaN change a bit of a convolution" {
              use team = new WorkerTeam 3

              for n in [ 5; 37; 50; 75 ] do
                  let band = { N = n; Lowest = 1; Highest = n / 2 }

                  for make in
                      [ (fun threads -> WaveSums(band, symbol, threads) :> IConvolution)
                        (fun threads -> FastConvolution(band, symbol, true, threads)) ] do
                      let used, spoilt = make team, Array.zeroCreate (n * n)
                      used.Apply(Array.updateAt 7 nan (noise 3 (n * n)), spoilt, spoilt)
                      holds "The NaN reaches every node" (Array.forall Double.IsNaN spoilt)
                      equal (convolved (make WorkerTeam.Solo) n) (convolved used n)
          }

          test "the logarithm is right to round-off at every size, and exact at 1" {
              // One node has the density L.
              let entropies d =
                  let measures =
                      Measurer(1, d, WorkerTeam.Solo)
                          .Measure(Frame(0, 0.0, 0.0, 1, [| 0.0 |], [| 0.0 |]), [| 0.0 |], [])

                  measures.Plus.EntropyG / d, measures.Plus.EntropyF / d

              equal 0.0 (fst (entropies 1.0))

              for share in noise 4 2000 do
                  for d in
                      [ 10.0 ** (580.0 * share); 2.0 ** (4.0 * share); Math.BitDecrement(sqrt 2.0) + share * 1e-15 ] do
                      let g, f = entropies d
                      near (log d) (5e-16 * (1.0 + abs (log d))) g
                      near (log (d + Math.E)) (5e-16 * (1.0 + log (d + Math.E))) f
          }

          test "the vectorised measures are the plain sums on every width of row" {
              for size in [ 1..19 ] @ [ 33; 100; 127; 128; 129; 135 ] do
                  measuresAgreeWithPlainSums size 2
          }

          test "a frame's measures have the same bits wherever the threads divide it" {
              use team = new WorkerTeam 3

              for n in [ 7; 50; 131 ] do
                  let frame, v = Frame(0, 0.0, 0.1, n, noise 1 (n * n), noise 2 (n * n)), noise 3 (n * n)

                  let sums (measurer: Measurer) =
                      let found = measurer.Measure(frame, v, [])
                      [ for one in [ found.Plus; found.Minus ] -> one.EntropyF, one.EntropyG, one.Mean ]

                  let expected, shared = sums (Measurer(n, 1.0, WorkerTeam.Solo)), Measurer(n, 1.0, team)

                  for _ in 1..20 do
                      equal expected (sums shared)
          }

          test "a viewed row and a copied one are the periodic row, two nodes beyond each stretch" {
              for n in [ 1..40 ] @ [ 126..145 ] do
                  let field, row = noise n (3 * n), PaddedRow n

                  for take in [ row.View; row.Fill ] do
                      for j in 0..2 do
                          take (field, j)
                          let mutable start = 0

                          for stretch in 0 .. row.Stretches - 1 do
                              let length = row.Stretch(stretch).Length

                              for i in -2 .. length + 1 do
                                  let found = Runtime.CompilerServices.Unsafe.Add(&row.Stretch(stretch).[0], i)

                                  if found <> field.[j * n + ((start + i) % n + n) % n] then
                                      failtest $"N = {n}, node {start + i}"

                              start <- start + length

                          holds "The stretches cover the row" (n <= start && start < n + 8)
          }

          test "in either scheme's step, an error or a NaN at any place of a row is found there" {
              for solver in [ Solver.builtIn; Solver.thirdOrder ] do
                  for n in sizes do
                      let residual = residualOf solver n
                      holds "The right step passes" ((residual id).Margin >= 0.0)

                      for i in List.distinct [ for k in -18 .. 9 -> (k % n + n) % n ] do
                          let node = (n - 1) * n + i
                          let worst = residual (fun rho -> Array.updateAt node (rho.[node] + 1e-9) rho)
                          equal (Some [ i; n - 1 ], Some "minus", true) (worst.Node, worst.Species, worst.Margin < 0.0)
                          holds "NaN" (Double.IsNaN (residual (Array.updateAt node nan)).Margin)
          }

          test "the projection sees an error at any place of a row, at any shift" {
              for n in sizes do
                  let operator, measurer =
                      MeshKernel(Regularisation.fejer, ModelTerms.plain, n, 3).Operator(WorkerTeam.Solo),
                      Measurer(n, 1.0, WorkerTeam.Solo)

                  let frame, projection =
                      Frame(2, 0.0, 0.0, n, noise 1 (n * n), noise 2 (n * n)), Projection(n, operator, WorkerTeam.Solo)

                  let stress = operator.Of(frame.Plus, frame.Minus)

                  let miss step v =
                      measurer.Measure(frame, v, [ projection.Alongside step ]) |> ignore
                      abs projection.Miss

                  for i in 0 .. n - 1 do
                      atMost 1e-13 (miss i stress)
                      near 0.75e-6 0.2501e-6 (miss i (Array.updateAt (n + i) (stress.[n + i] + 1e-6) stress))
          } ]
