namespace Groma.Verification

open FsCheck
open FsCheck.FSharp
open Groma.Solver

/// The raw choices behind a random problem. Every value of this type builds an admissible one, so shrinking is safe.
type internal Draw =
    {
        N: int
        M: int
        /// L = 10^(Decade/4).
        Decade: int
        /// Nonnegative weights of the densities, by species, row and cell; a row is scaled to mean L.
        Weights: int list list list
        /// The value at the start of each row, in units of L/4.
        Offsets: int list list
        /// a(t) = L·(Amplitude/4)·cos(Turns·π·t/T).
        Amplitude: int
        Turns: int
        Steps: int
        /// The Courant number to aim for, as a share of the scheme's limit.
        Courant: float
        /// Whether the end time is cut to two digits, as it is in a counterexample that still fails then.
        IsRounded: bool
    }

module internal Generators =
    let private row (n: int) =
        Gen.frequency
            [ 3, Gen.listOfLength n (Gen.choose (1, 9))
              3, Gen.listOfLength n (Gen.frequency [ 1, Gen.constant 0; 1, Gen.choose (1, 99) ])
              2, Gen.choose (0, n - 1) |> Gen.map (fun wall -> List.init n (fun i -> if i = wall then 1 else 0))
              1, Gen.constant (List.replicate n 1) ]

    let private draw (largest: int) =
        gen {
            let! n = Gen.frequency [ 12, Gen.choose (1, min 13 largest); 1, Gen.choose (1, largest) ]
            let! m = Gen.frequency [ 1, Gen.constant 1; 3, Gen.constant n; 4, Gen.choose (1, n) ]
            let! decade = Gen.choose (-12, 12)
            // Sometimes every row is of one kind, such as a single jump.
            let! weights =
                Gen.listOfLength
                    2
                    (Gen.oneof
                        [ Gen.listOfLength n (row n)
                          row n |> Gen.map (fun one -> List.init n (fun j -> List.permute (fun i -> (i + j) % n) one)) ])

            let! offsets = Gen.listOfLength 2 (Gen.listOfLength n (Gen.choose (-4, 4)))
            let! amplitude = Gen.frequency [ 1, Gen.constant 0; 2, Gen.choose (-2, 2); 2, Gen.choose (-40, 40) ]
            let! turns = Gen.choose (0, 3)
            let! steps = Gen.choose (1, 5)
            let! courant = Gen.elements [ 0.05; 0.5; 0.9; 0.999; 0.999999 ]

            return
                { N = n
                  M = m
                  Decade = decade
                  Weights = weights
                  Offsets = offsets
                  Amplitude = amplitude
                  Turns = turns
                  Steps = steps
                  Courant = courant
                  IsRounded = false }
        }

    /// Simpler problems, the boldest first.
    let shrink (draw: Draw) : Draw list =
        let smaller (n: int) =
            { draw with
                N = n
                M = min draw.M n
                Weights = draw.Weights |> List.map (List.take n >> List.map (List.take n))
                Offsets = draw.Offsets |> List.map (List.take n) }

        let flat = List.replicate draw.N 1

        [ for n in List.distinct [ draw.N / 2; draw.N - 1 ] do
              if n >= 1 then smaller n
          { draw with Steps = max 1 (draw.Steps - 1) }
          { draw with M = max 1 (draw.M - 1) }
          { draw with Decade = 0 }
          { draw with Amplitude = draw.Amplitude / 2 }
          { draw with Turns = 0 }
          { draw with Courant = 0.5 }
          { draw with Offsets = draw.Offsets |> List.map (List.map (fun _ -> 0)) }
          for species in 0..1 do
              for j in 0 .. draw.N - 1 do
                  { draw with
                      Weights = draw.Weights |> List.updateAt species (List.updateAt j flat draw.Weights.[species]) }
          { draw with IsRounded = true } ]
        |> List.filter ((<>) draw)

    let largestMesh: int = 67

    /// So many problems, from a seed.
    let sample (seed: uint64) (count: int) : Draw list =
        // The second number is the generator's increment, which must be odd.
        Gen.sampleWithSeed (Rnd(seed, 0x9E3779B97F4A7C15UL)) 50 count (draw largestMesh) |> List.ofArray

    let private field (l: float) (weights: int list list) (offsets: int list) =
        [| for cells, offset in List.zip weights offsets do
               let n, shares = cells.Length, (if List.sum cells = 0 then List.map ((+) 1) cells else cells)

               for i, sofar in List.indexed (List.take n (List.scan (+) 0 shares)) do
                   l * (float offset / 4.0 + float sofar / float (List.sum shares) - float i / float n) |]

    /// An unknown scheme's v will differ a little from ours. The 2% are a choice: more would keep problems further from its limit.
    let private courantMargin = 1.02

    /// A bound on the Courant number of an unknown scheme, which may take a(t) and v from any time in a step.
    let private anyCourant (solver: Solver) (case: Case) (solved: float) =
        let v, n = (State.initialFor solver case).Stress, case.N
        let speed = max (Model.largestStress case + Floats.maxAbs v) (Floats.maxAbs (Floats.density n 0.0 v) / float n)

        courantMargin
        * max solved (case.End / float (Model.stepCount case).Value * float n * (speed + Model.extraSpeed solver case))

    /// Groma's own solver gets through stiffer steps than its scheme asks of others.
    let schemeFor (solver: Solver) : Scheme =
        if solver.IsBuiltIn then
            Scheme.withStiffness solver.Scheme.OwnStiffness solver.Scheme
        else
            solver.Scheme

    /// As a share of the scheme's limit.
    let private largestCourant (scheme: Scheme) (solver: Solver) (case: Case) (steps: int) =
        let a = System.Func<float, float>(Model.appliedStress case)

        let nodes field =
            match field with
            | Field.Nodes values -> InitialField.FromNodes values
            | _ -> invalidArg (nameof case) "A drawn case has nodal data."

        let solution =
            Solution.Compute(
                Problem(
                    case.L,
                    case.M,
                    a,
                    nodes case.Plus,
                    nodes case.Minus,
                    Regularisation = solver.Regularisation,
                    Terms = solver.Terms
                ),
                case.N,
                TimeStepping.Uniform(case.End, steps),
                SolverOptions(Method = defaultArg scheme.Method StepMethod.ImexUpwind)
            )

        let solved = Floats.largest (solution.Steps |> Seq.map _.Courant)

        if not solution.IsComplete then 2.0
        elif scheme.IsKnown then solved / scheme.CourantLimit
        else anyCourant solver case solved / scheme.CourantLimit

    /// a(t), with no factor that is 0 or 1.
    let private loadOf (draw: Draw) (endTime: float) =
        let times (factor: float) (rest: string) =
            if factor = 1.0 then rest
            elif factor = -1.0 then $"-{rest}"
            else $"{Text.exact factor}*{rest}"

        let size = times (float draw.Amplitude / 4.0) "L"

        if draw.Amplitude = 0 then "0"
        elif draw.Turns = 0 then size
        else $"""{size}*cos({times (float draw.Turns) "pi"}*t/{Text.exact endTime})"""

    /// Rounded down, so that the Courant number stays within its aim.
    let private twoDigits (time: float) =
        let exponent = int (floor (log10 time)) - 1
        float $"{floor (time / pown 10.0 exponent)}e{exponent}"

    /// The case, with its end time set so that C comes close to the aim from below, within the scheme's stiffness. Of the solver, it
    /// takes the weights and the model.
    let toCase (scheme: Scheme) (solver: Solver) (draw: Draw) : Case =
        let l = 10.0 ** (float draw.Decade / 4.0)
        // An extra stress may divide by the densities, so then no cell is empty.
        let filled (weight: int) = if solver.Terms.ReadsDensities then 8 * weight + 1 else weight
        let fields = List.map2 (field l) (List.map (List.map (List.map filled)) draw.Weights) draw.Offsets

        let until (endTime: float) =
            { Cases.blank with
                Name = "A generated problem"
                L = l
                M = draw.M
                N = draw.N
                Stress = Stress.Formula(loadOf draw endTime)
                Plus = Field.Nodes fields.[0]
                Minus = Field.Nodes fields.[1]
                End = endTime
                Steps = Steps.Count draw.Steps }

        // No density can exceed N·L.
        let longest =
            float draw.Steps * scheme.Stiffness * 0.5
            / (Model.kernelFor solver draw.N draw.M).Peak
            / (float draw.N * l)

        let rec calibrate (round: int) (endTime: float) =
            let courant = largestCourant scheme solver (until endTime) draw.Steps
            let aimed = min longest (endTime * draw.Courant / courant)

            if courant < 1.0 - 1e-9 && (round >= 4 || not (abs (aimed - endTime) > 1e-7 * endTime)) || round = 60 then
                endTime
            elif round >= 4 then
                calibrate (round + 1) (min aimed endTime * (1.0 - 1e-7 * pown 2.0 round) |> max (endTime / 2.0))
            else
                calibrate (round + 1) aimed

        let endTime =
            calibrate 0 (min longest (float draw.Steps / (float draw.N * l * (1.0 + abs (float draw.Amplitude) / 4.0))))

        until (if draw.IsRounded then twoDigits endTime else endTime)
