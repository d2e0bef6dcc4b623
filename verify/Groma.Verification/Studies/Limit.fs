/// Whether the limit of a solver's results is the true solution. Errors that fall may still be levelling off, so the
/// errors on four meshes are extrapolated, and must then vanish.
module internal Groma.Verification.Limit

open Groma.Solver

let private both = [ Species.Plus; Species.Minus ]

/// The size in L¹ of what a wrong solver could miss.
[<NoComparison>]
type Scales =
    {
        /// What the internal stress does to the solution by the end.
        OfStress: float
        /// How far the solution has moved.
        Change: float
        /// How far it is from a constant.
        Shape: float
        /// Each of the model's own terms by name, and the true solution without it.
        Without: (string * float[]) list
    }

/// One run against the truth. Its error and the truth are also kept on a mesh that all levels share.
[<NoComparison>]
type Level =
    {
        Errors: Errors
        Shared: float[]
        Truth: float[]
        Scales: Scales
        /// Whether those hold only the long waves.
        IsFiltered: bool
        /// The part of the error that depends on where the nodes meet rough data, and the steps a jump of the load. It follows no order.
        Noise: float
    }

let private gap (a: float[]) (b: float[]) = Norm.l1 (Mesh.subtract a b)

/// Around a wall the error changes its shape from mesh to mesh, but its waves up to this mode converge at an order.
let private longestModes = 2

/// Those waves of values on a lattice, at the nodes of a mesh.
let private longWaves (side: int) (lattice: Lattice) (values: float[]) =
    let n = lattice.Side

    let alongX1 (j: int) =
        let analysis = Waves.analysis longestModes (Array.init n (fun i -> lattice.X1(i, j))) (fun _ -> 1.0 / float n)
        Matrix.toRows (Matrix.multiply analysis (Matrix.ofRows 1 (Array.sub values (j * n) n)))

    Matrix.ofRows (Waves.count longestModes) (Array.collect alongX1 [| 0 .. n - 1 |])
    |> Matrix.multiply (Waves.analysisOn longestModes n)
    |> Waves.onMesh side
    |> Matrix.toRows

let private probeOf (given: Truth) (side: int) (posed: Outline) =
    let times, truth = [| 0.0; posed.Case.End |], Truth.chosen given posed
    let states, ownError = ErrorNorms.prepare times truth posed
    let isFiltered = truth.Solved.IsCharacteristics && not (Collocation.isSmooth posed)

    let jumps =
        lazy
            (if truth.Solved.IsCharacteristics then
                 match Load.Of posed with
                 | Some load -> load.Jumps
                 | None -> nan
             else
                 0.0)

    let sampled (state: TrueState) =
        let fine = Lattice.Scattered 255

        [ for species in both ->
              if isFiltered then
                  longWaves side fine (state.On(fine, Part.Value species))
              else
                  state.Of(species, side) ]

    let first, last = lazy (sampled states.Value.[0]), lazy (sampled states.Value.[1])

    let scales =
        lazy
            { OfStress =
                gap (Array.concat last.Value) (Array.concat (sampled (Truth.withoutStress truth posed times).[1]))
              Change = gap (Array.concat last.Value) (Array.concat first.Value)
              Shape =
                first.Value @ last.Value
                |> List.map (fun rho -> Norm.l1 (Array.map ((+) -(Array.average rho)) rho))
                |> Norm.max
              Without =
                [ for term in ModelTerms.each posed.Kernel.Terms do
                      let other = Outline.solving term.Without posed

                      // Viscosity can be what makes an extra stress well-posed.
                      if (TermSpeeds.illPosed other).IsNone then
                          term.Name, Array.concat (sampled (Truth.solver truth other times).States.[1]) ] }

    let filteredError (wanted: Lazy<float[] list>) (state: State) =
        let found = [ for species in both -> longWaves side (Lattice.Nodes state.N) (state.Of species) ]
        Mesh.subtract (Array.concat found) (Array.concat wanted.Value)

    let atEnd (state: State) =
        let error (species: Species) = Mesh.subtract (state.Of species) (states.Value.[1].Of(species, state.N))

        { Errors = { ErrorNorms.atNodes states.Value.[1] state with OfReference = ownError.Value }
          Shared =
            if isFiltered then
                filteredError last state
            else
                // Interpolating the error, not the solution, adds only a small share of it.
                both |> List.map (error >> Resampling.onto side 6 state.N) |> Array.concat
          Truth = Array.concat last.Value
          Scales = scales.Value
          IsFiltered = isFiltered
          Noise = state.L * jumps.Value * posed.Case.End / float (max 1 state.Step) }

    Probe.zip
        (Probe.atTimes [ 0.0 ] (fun state -> if isFiltered then Norm.l1 (filteredError first state) else 0.0))
        (Probe.atEnd atEnd)
    |> Probe.map (fun (atStart, level) -> { level with Noise = level.Noise + atStart.Head })

/// For meshes from this N up. Runs that have the same solution share its computation.
let probe (truth: Truth) (coarsest: int) : Probe<Level> =
    let shared = Truth.sharing truth (probeOf truth (min coarsest 32))
    Probe(fun outline -> (shared outline).Mount outline) |> Probe.withTruth

/// Richardson's limit of three fields, at the order that they show; the finest if they show none. Noise can fake an order near 0,
/// which would magnify it, so noisy fields are given order 1 at least.
let private limitOf (isNoisy: bool) (levels: (int * float[]) list) =
    let h, fields = [ for n, _ in levels -> 1.0 / float n ], List.map snd levels
    let shown = Estimator.orderOfDifferences h.[0] h.[1] h.[2] (gap fields.[0] fields.[1] / gap fields.[1] fields.[2])
    let order = if isNoisy then System.Double.MaxNumber(shown, 1.0) else shown
    if order > 0.0 then Richardson.limit (h.[1] / h.[2]) order fields.[1] fields.[2] else fields.[2]

/// The sizes of the Fourier modes of two square fields, one after the other and without their means. They are scaled to keep
/// the sum of squares.
let private modes (fields: float[]) =
    let n = Mesh.size fields.[.. fields.Length / 2 - 1]

    Array.splitInto 2 fields
    |> Array.collect (FourierSeries.transform n n >> Array.concat >> Array.tail)
    |> Array.map (fun mode -> mode.Magnitude / float n)

/// A mode is lost to diffusion if the finest mesh has under 75% of it, and that is under 5% or still grew by 15% on the last mesh.
/// These are choices between accusing a diffusive solver and excusing a wrong one: 30% and then 50% is lost, but 50% twice is wrong.
let private dampedShare, vanishedShare, leastRecovery = 0.75, 0.05, 1.15

/// The size of the true modes that are lost. Results that lack a mode on every mesh agree with each other, but have not converged.
let private lostModes (coarser: Level) (finest: Level) =
    let own (level: Level) = modes (Array.map2 (+) level.Truth level.Shared)

    (modes finest.Truth, own coarser, own finest)
    |||> Array.map3 (fun wanted before found ->
        let isDiffused = found < vanishedShare * wanted || found > leastRecovery * before
        if found < dampedShare * wanted && isDiffused then wanted else 0.0)
    |> Norm.l2

[<NoComparison>]
type Extrapolation =
    {
        /// The solver's limit on the shared mesh, and its distance from the truth.
        Fields: float[]
        Truth: float[]
        Miss: float
        /// Twice what the finest level changed that limit by, with the truth's own error, the noise and round-off.
        Unsure: float
        /// Whether the levels draw together, and lost modes do not explain their error. Only then is a miss a failure.
        HasLimit: bool
        OwnError: float
        Scales: Scales
    }

/// Successive limits that converge at order p still have 1/(2ᵖ − 1) of their last move to go, if the meshes halve. Twice that
/// move covers orders down to 0.6.
let private limitSafety = 2.0

/// An effect shows only if it is this many times the uncertainty. It is a choice: a solver with half of the effect then misses by
/// twice what is allowed, and a larger factor would leave more right solvers undecided on coarse meshes.
let signalToNoise: float = 4.0

/// An effect below a millionth of the solution's shape is taken as none, so that no verdict says that it is hidden.
let negligibleEffect (shape: float) : float = shape / 1e6

/// Levels whose last move is below this share of their error have stopped moving, even if round-off keeps the moves from falling.
let private stagnantShare = 1e-4

let extrapolate (levels: Levels<Level>) : Extrapolation =
    let errors, ownError = levels.Items |> List.map _.Shared, levels.Finest.Errors.ReferenceL1
    let onMeshes = List.zip (levels.Items |> List.map _.Errors.Mesh) errors
    let noise = max levels.Items.[2].Noise levels.Finest.Noise
    let earlier, later = limitOf (noise > 0.0) (List.take 3 onMeshes), limitOf (noise > 0.0) (List.skip 1 onMeshes)
    let moves = [ for coarse, fine in List.pairwise errors -> gap coarse fine ]

    { Fields = Array.map2 (+) levels.Finest.Truth later
      Truth = levels.Finest.Truth
      Miss = Norm.l1 later
      Unsure = limitSafety * (gap earlier later + ownError + noise + levels.RoundOff)
      HasLimit =
        (moves.[2] < moves.[1] && moves.[1] < moves.[0] || moves.[2] <= stagnantShare * Norm.l1 later)
        && lostModes levels.Items.[2] levels.Finest < Norm.l2 later / signalToNoise
      OwnError = ownError
      Scales = levels.Finest.Scales }

/// For a limit that misses the truth: the other regularisations whose spectral solution of the case it is.
let otherWeights (solver: Solver) (case: Case) (found: Extrapolation) : string list =
    [ if found.Miss > found.Unsure && found.Unsure <= found.Scales.OfStress / signalToNoise then
          let side = Mesh.size found.Fields.[.. found.Fields.Length / 2 - 1]

          for other in List.except [ solver.Regularisation ] Regularisation.all do
              let last =
                  (Truth.states [ case.End ] case (Truth.spectral |> Truth.under other |> Truth.solving solver.Terms))
                      .Head

              if gap found.Fields (Array.concat [ for species in both -> last.Of(species, side) ]) <= found.Unsure then
                  other.Name ]

/// For a limit that misses the truth: the term without which it would not.
let ignoredTerm (found: Extrapolation) : string option =
    found.Scales.Without
    |> List.tryFind (fun (_, without) ->
        found.Unsure <= found.Miss / signalToNoise && gap found.Fields without <= found.Unsure)
    |> Option.map fst

/// For a limit that meets the truth: the terms that do too little for that to show them, and what each does.
let hiddenTerms (found: Extrapolation) : (string * float) list =
    [ for term, without in found.Scales.Without do
          let effect = gap found.Truth without

          if found.Miss <= found.Unsure && not (found.Unsure <= effect / signalToNoise) then
              term, effect ]

/// The claim on the limit. It holds only if its allowance is below a quarter of a size, which the words name.
let claim (problem: string) (size: float, ofWhat: string) (matches: string list) (found: Extrapolation) : Evidence =
    let instead, remedy =
        match matches, ignoredTerm found with
        | _, Some term -> $" Its limit matches the model without its {term}.", Words.remedy (Remark.TermIgnored term)
        | [], None ->
            let suspects = [ "the flux"; "the symbol" ] @ [ for term, _ in found.Scales.Without -> $"the {term}" ]

            "",
            $"Look for a mistake that refining does not cure, in {Text.list suspects}, a(t), L or the lengths of the steps."
        | _ -> $" Its limit matches {Words.regularisations matches}.", Words.remedy (Remark.OtherWeights("", matches))

    let sameLimit =
        Evidence.atMost
            "Its extrapolated limit is the true solution, within twice what another level changes that by"
            found.Miss
            found.Unsure
        |> Evidence.withId "limit"
        |> Evidence.ofLimit
        |> Evidence.otherwise
            $"On {problem} it converges to something other than the true solution: it misses by {Text.digits 2 found.Miss} in L¹, where {Text.digits 2 found.Unsure} is allowed.{instead}"
            remedy

    let cause, cure =
        $"On {problem} its results are too far from settling to show whether they tend to the true solution.",
        "Look for an instability, for diffusion that flattens the solution on all four meshes, or for weights that leave the lowest modes next to no stress. A case of your own may need a finer mesh or a shorter time."

    if found.Miss <= found.Unsure then
        let narrowEnough =
            Evidence.atMost $"That allowance, as a share of {ofWhat}" (found.Unsure / size) (1.0 / signalToNoise)
            |> Evidence.withId "limit-allowance"
            |> Evidence.otherwise cause cure

        Evidence.provided narrowEnough sameLimit
    elif found.HasLimit || (ignoredTerm found).IsSome || not (System.Double.IsFinite found.Miss) then
        sameLimit
    else
        let settled = "its levels draw together, and keep the solution's modes"
        Evidence.provided (Premise.unmet "limit-exists" settled (cause, cure)) sameLimit
