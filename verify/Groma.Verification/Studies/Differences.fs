/// What the differences of successive solutions show.
module internal Groma.Verification.Differences

open Groma.Solver

/// The largest step between neighbouring nodes of a field of each species.
let largestStep (field: State -> Species -> float[]) (state: State) : float =
    let n = state.N

    Norm.max
        [ for values in [ field state Species.Plus; field state Species.Minus ] do
              for di, dj in [ 1, 0; 0, 1 ] ->
                  Floats.distance values (Floats.onNodes n (fun i j -> values.[(j + dj) % n * n + (i + di) % n])) ]

/// Such steps fall at order 1 for smooth data, 1/2 at a square root, and 0 at a jump. This lies halfway between the last two.
let private jumpOrder = 0.25

/// Whether such steps, each with its N, stay as the mesh is refined.
let areJumps (steps: (int * float) list) : bool =
    match List.rev steps with
    | (fineN, fine) :: (coarseN, coarse) :: _ -> coarse / fine < (float fineN / float coarseN) ** jumpOrder
    | _ -> false

let private hasJumps (starts: Levels<State>) =
    areJumps [ for state in starts.Items -> state.N, largestStep (fun one species -> one.Of species) state ]

/// Uniform densities differ by round-off, which grows with N and would look like a jump. Steps below this share of L count as none.
let private densityRoundOff = 1e-9

/// The largest step of the densities at t = 0, with its N. It also stays where ρ itself jumps.
let densityStep: Probe<int * float> =
    Probe.atTimes [ 0.0 ] (fun state ->
        let step = largestStep (fun one species -> one.Density species) state
        state.N, (if step <= densityRoundOff * state.L then 0.0 else step))
    |> Probe.map List.head

/// The judged norms of the differences of both species, and the observed ones.
let private norms (parameters: Parameter list) (hasJumps: bool) =
    let maximum = "max norm", (fun (plus: float[], minus: float[]) -> max (Norm.max plus) (Norm.max minus))
    let l1 = "L¹ norm", (fun (plus: float[], minus: float[]) -> Norm.l1 plus + Norm.l1 minus)
    let l2Plus, l2Minus = ("L² norm of ρ⁺", fst >> Norm.l2), ("L² norm of ρ⁻", snd >> Norm.l2)

    let refines (parameter: Parameter) = List.contains parameter parameters || List.contains Parameter.NAndM parameters

    // At a jump nothing converges in the maximum norm, and the mean of a kink only slowly.
    match refines Parameter.N, refines Parameter.M with
    | false, true -> [ l2Plus; l2Minus ], [ maximum ]
    | true, refinesM when refinesM || hasJumps -> [ l1 ], [ l2Plus; maximum ]
    | _ -> [ maximum ], [ l1; l2Plus ]

/// The share of a difference that interpolation between meshes should stay below, and the share above which nothing is shown.
/// With meshes that halve, 1% moves an order by 0.014, and 5% by 0.07, which is most of the usual window of 0.1.
let private interpolationAim, interpolationLimit = 0.01, 0.05

/// From the first and the last state of each level.
let evidence (parameters: Parameter list) (expectation: Expectation) (measured: Levels<State list>) : Evidence =
    let states, isRough =
        Levels.map List.last measured,
        not (List.exists (fun (one: Parameter) -> one.IsM || one.IsNAndM) parameters)
        && hasJumps (Levels.map List.head measured)

    let judged, observed = norms parameters isRough
    let pairs = List.pairwise states.Items

    let differences (points: int) (coarse: State) (fine: State) =
        State.differenceBy points Species.Plus coarse fine, State.differenceBy points Species.Minus coarse fine

    /// The share of the finest differences that interpolation of twice the order would change.
    let interpolated (points: int) =
        Floats.largest
            [ 0.0
              for coarse, fine in List.skip (max 0 (pairs.Length - 3)) pairs do
                  if fine.N % coarse.N <> 0 then
                      let (plus, minus), (plus2, minus2) =
                          differences points coarse fine, differences (2 * points) coarse fine

                      for _, norm in judged do
                          let error = norm (Mesh.subtract plus plus2, Mesh.subtract minus minus2)
                          if not (error <= states.RoundOff) then error / norm (plus, minus) ]

    let points =
        [ 6; 12 ]
        |> List.tryFind (fun points -> interpolated points <= interpolationAim)
        |> Option.defaultValue 24

    let quantity (name: string, norm: float[] * float[] -> float) =
        states |> Quantity.difference name (fun coarse fine -> norm (differences points coarse fine))

    let premise =
        if pairs |> List.forall (fun (coarse, fine) -> fine.N % coarse.N = 0) then
            Evidence.empty
        else
            Evidence.atMost
                "The share of a difference that may be our interpolation between the meshes"
                (interpolated points)
                interpolationLimit
            |> Evidence.withId "interpolation"
            |> Evidence.otherwise
                "The meshes are too coarse to be compared by interpolation."
                "Make each N a multiple of the one before."

    Evidence.all
        [ [ for norm in judged -> { Quantity.demanding expectation (quantity norm) with MayVanish = true } ]
          @ List.map (quantity >> Quantity.observed) observed
          |> Evidence.table "Differences of successive solutions"
          |> Evidence.provided premise
          if isRough then
              Evidence.notShown "convergence in the maximum norm, since the data have jumps" ]

/// The most by which a level's weights miss the unregularised stress of its own solution.
let private kernelError (terms: ModelTerms) (states: State list) =
    let exact = MeshKernel(Regularisation.none, terms, states.Head.N, 1).Operator WorkerTeam.Solo
    Floats.largest [ for state in states -> Floats.distance state.Stress (exact.Of(state.Plus, state.Minus)) ]

/// Weights that tend to 1 are within this of it at x = 2⁻³⁰: even 1 − √x, squared, is within 6.2e-5.
let private weightTolerance = 1e-4

/// The kernel's error must fall to this share on the last level. It is a choice: as M doubles, it asks for order 0.15.
let private slowestFall = 0.9

/// Solutions can settle as M grows without tending to the model.
let overOrders (solver: Solver) (measured: Levels<State list>) (found: Evidence) : Evidence =
    let regularisation = solver.Regularisation
    let last, errors = measured.Finest.Head, List.rev (List.map (kernelError solver.Terms) measured.Items)
    let isFixedMesh = measured.Items |> List.forall (fun states -> states.Head.N = last.N)
    let missesModel (why: string) = Evidence.notShown $"that the limit is the Groma-Balogh model, since {why}"

    let unfolded =
        Evidence.atMost "M/N, above which high frequencies fold onto low modes" (float last.M / float last.N) 0.5
        |> Evidence.withId "folding"
        |> Evidence.otherwise
            $"With M = {last.M} the kernel folds on this mesh, which may be what spoils the order."
            "Keep M ≤ N/2, with a larger N if need be."

    Evidence.all
        [ if isFixedMesh && 2 * last.M > last.N && List.contains Verdict.Fail (Evidence.verdicts found) then
              Evidence.provided unfolded found
          else
              found
          if
              regularisation.IsFormula
              && not (abs (pown (Taper.weight regularisation (1 <<< 30) 1) 2 - 1.0) <= weightTolerance)
          then
              missesModel "the weights do not tend to 1 at x = 0"
          elif errors.Length > 1 && not (errors.[0] <= max measured.RoundOff (slowestFall * errors.[1])) then
              missesModel
                  $"the stress stays {Text.digits 2 errors.[0]} from the model's: the kernel folds, or ends below modes of the data" ]
