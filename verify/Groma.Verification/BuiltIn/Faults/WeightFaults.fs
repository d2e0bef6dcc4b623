/// Mistakes that someone could make in the weights of a regularisation, or in folding them.
module internal Groma.Verification.WeightFaults

open System
open Groma.Solver

let private others = List.except [ Regularisation.fejer ] Regularisation.all

/// It reports no symbol, as a solver in another language does not, so its frames must give it away.
let private solver (name: string) (regularisation: Regularisation) (plain: PlainSolver) =
    Solver.ofImplementation (PlainSolver.silent name plain) |> Solver.regularisedBy regularisation

let private fault
    (regularisation: Regularisation)
    (name: string)
    (description: string)
    (symbol: int -> int -> int -> int -> float)
    : Fault =
    let plain = { PlainSolver.paper with Symbol = fun _ -> symbol }

    { Name = $"{regularisation.Name}, {name}"
      Description = description
      Plain = Some plain
      Solver = solver name regularisation plain }

let private weighted (weight: int -> int -> int -> float) (n: int) (m: int) =
    Model.fold n (fun p1 p2 -> weight m (abs p1) (abs p2) * Model.kernelCoefficient p1 p2)

let private alongBoth (weight: int -> int -> float) = weighted (fun m p1 p2 -> weight m p1 * weight m p2)

let private inFolding (own: Regularisation) =
    let both (m: int) (p1: int) (p2: int) = own.Weight(m, p1) * own.Weight(m, p2)

    [ fault own "no-fold" "Leaves out the frequencies above N/2." (fun _ m m1 m2 ->
          both m m1 m2 * Model.kernelCoefficient m1 m2)
      fault own "one-axis-folded" "Folds along x1 alone." (fun n ->
          weighted (fun m p1 p2 -> if 2 * p2 > n then 0.0 else both m p1 p2) n)
      fault own "weights-folded" "Folds the weights, and takes the kernel at the folded mode." (fun n m m1 m2 ->
          Model.fold n (both m) m1 m2 * Model.kernelCoefficient m1 m2) ]

let private inTheWeights =
    let jackson, valleePoussin, sharp, none =
        Regularisation.jackson, Regularisation.valleePoussin, Regularisation.sharp, Regularisation.none

    let ofMesh (atLast: float) (n: int) =
        alongBoth
            (fun _ p ->
                if 2 * p = n then atLast
                elif 2 * p < n then 1.0
                else 0.0)
            n

    [ fault jackson "off-by-one" "Takes α = π/M." (alongBoth (fun m p -> jackson.Weight(max 1 (m - 1), p)))
      fault
          jackson
          "one-axis"
          "Weights p1 alone."
          (weighted (fun m p1 p2 -> jackson.Weight(m, p1) * sharp.Weight(m, p2)))
      fault
          valleePoussin
          "twice-as-wide"
          "Is 1 up to M, and ends at 2M."
          (alongBoth (fun m p -> valleePoussin.Weight(2 * m, p)))
      fault sharp "with-m" "Keeps |p| = M." (alongBoth (fun m p -> sharp.Weight(m + 1, p)))
      fault
          sharp
          "radial"
          "Cuts off on a circle."
          (weighted (fun m p1 p2 -> if Double.Hypot(p1, p2) < float m then 1.0 else 0.0))
      fault none "last-mode-twice" "Counts both N/2 and −N/2." (ofMesh 1.0)
      fault none "last-mode-dropped" "Leaves out the mode N/2." (ofMesh 0.0)
      fault none "cut-at-m" "Lets M end the kernel." (fun n m m1 m2 ->
          if max m1 m2 < m then ofMesh 0.5 n m m1 m2 else 0.0)
      fault none "unsigned-modes" "Takes the frequencies from 0 to N − 1, and the real part." (fun n _ m1 m2 ->
          (Model.kernelCoefficient m1 m2 + Model.kernelCoefficient ((n - m1) % n) ((n - m2) % n)) / 2.0) ]

/// Groma's own solver, on data that were smoothed by Fejér's weights.
let private withFejerData (own: Regularisation) : Fault =
    let misread (case: Case) =
        let first = State.initial case
        { case with Plus = Field.Nodes first.Plus; Minus = Field.Nodes first.Minus }

    { Name = $"{own.Name}, fejer-data"
      Description = "Smooths the data with Fejér's weights."
      Plain = None
      Solver = Solver.builtIn |> Solver.regularisedBy own |> Solver.misreading misread }

let all: Fault list =
    [ for own in others do
          fault own "fejer-weights" "Uses Fejér's weights, whatever is asked." (Model.symbol Regularisation.fejer)
      yield! List.collect inFolding (List.except [ Regularisation.none ] others)
      yield! inTheWeights
      yield! List.map withFejerData [ Regularisation.jackson; Regularisation.none ] ]

let study (faults: Fault list) : Study =
    let casesOf (solver: Solver) =
        [ for case in FaultStudy.probes ->
              Pacing.forSolver solver { case with Name = $"{solver.Regularisation}: {case.Name}" } ]

    let controls =
        [ for own in others do
              let plain = solver "the same code with no fault" own PlainSolver.paper
              for case in casesOf plain -> plain, case ]

    let casesUnder (fault: Fault) =
        controls
        |> List.filter (fun (plain, _) -> plain.Regularisation = fault.Solver.Regularisation)
        |> List.map snd

    FaultStudy.matrix "Wrong weights" Catalogue.all controls casesUnder faults
