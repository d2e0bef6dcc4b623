namespace Groma.Verification

open Groma.Solver

/// The error of a run in five norms, each for the worse species. Probe.errors and Probe.nodalErrors say where.
[<NoComparison>]
type Errors =
    internal
        {
            InSup: float
            InL1: float
            InL2: float
            OfDensityInL1: float
            OfDensityInL2: float
            Mesh: int
            IsNodal: bool
            /// Of a computed truth: its own error.
            OfReference: OwnError option
            /// Of an exact one: how far it starts from the run's initial data.
            AtStart: float option
        }

    /// The supremum, which over (t, x) is Theorem 2's norm.
    member this.Sup: float = this.InSup
    /// The error of ρ in L¹.
    member this.L1: float = this.InL1
    /// The error of ρ in L².
    member this.L2: float = this.InL2
    /// The error of the densities in L¹.
    member this.DensityL1: float = this.OfDensityInL1
    /// The error of the densities in L².
    member this.DensityL2: float = this.OfDensityInL2
    /// The truth's own error in the maximum norm: zero if it is exact, and infinite if that cannot be told.
    member this.ReferenceSup: float = defaultArg (this.OfReference |> Option.map _.Largest) 0.0
    /// The same in L¹.
    member this.ReferenceL1: float = defaultArg (this.OfReference |> Option.map _.Mean) 0.0

module internal ErrorNorms =
    /// A truth on the lattice at one time, by species.
    type Target = { Values: float[] list; Densities: float[] list }

    let private both = [ Species.Plus; Species.Minus ]

    let target (truth: TrueState) : Target =
        { Values = [ for species in both -> truth.On(Truth.lattice, Part.Value species) ]
          Densities = [ for species in both -> truth.On(Truth.lattice, Part.Density species) ] }

    /// ∂/∂x1 of the reconstruction, plus L: constant along a cell, linear across it.
    let private densityAt (state: State) (species: Species) (x1: float) (x2: float) =
        let n = float state.N
        let left = floor (x1 * n)
        (state.ValueAt(species, (left + 1.0) / n, x2) - state.ValueAt(species, left / n, x2)) * n + state.L

    let private norms (n: int) (isNodal: bool) (values: float[] list) (densities: float[] list) =
        let worse (norm: float[] -> float) = List.map norm >> Floats.largest

        { InSup = worse Floats.maxAbs values
          InL1 = worse Floats.meanAbs values
          InL2 = worse Floats.rootMeanSquare values
          OfDensityInL1 = worse Floats.meanAbs densities
          OfDensityInL2 = worse Floats.rootMeanSquare densities
          Mesh = n
          IsNodal = isNodal
          OfReference = None
          AtStart = None }

    let measure (target: Target) (state: State) : Errors =
        let errors (computed: Species -> float -> float -> float) =
            List.map2 (fun species expected -> Floats.subtract (Truth.lattice.Sample(computed species)) expected) both

        norms
            state.N
            false
            (errors (fun species x1 x2 -> state.ValueAt(species, x1, x2)) target.Values)
            (errors (densityAt state) target.Densities)

    /// The true mean density of a cell is the difference quotient of the true nodal values.
    let atNodes (truth: TrueState) (state: State) : Errors =
        let values = [ for species in both -> Floats.subtract (state.Of species) (truth.Of(species, state.N)) ]
        norms state.N true values (List.map (Floats.density state.N 0.0) values)

    /// What was found of the truth itself is kept from the first.
    let worse (a: Errors) (b: Errors) : Errors =
        { a with
            InSup = max a.InSup b.InSup
            InL1 = max a.InL1 b.InL1
            InL2 = max a.InL2 b.InL2
            OfDensityInL1 = max a.OfDensityInL1 b.OfDensityInL1
            OfDensityInL2 = max a.OfDensityInL2 b.OfDensityInL2 }

    /// A truth's states at some times from 0 on, computed when first needed, and its own error if it is computed.
    let prepare (times: float[]) (truth: Truth) (posed: Outline) : Lazy<TrueState[]> * Lazy<OwnError option> =
        let solve = Truth.solver truth posed
        let solved = lazy (solve times)
        lazy solved.Value.States, lazy solved.Value.OwnError.Value

    /// Adds what is known of the truth itself, given its first state and the run's.
    let withReferenceError (ownError: OwnError option) (start: TrueState) (first: State) (errors: Errors) : Errors =
        let gaps = [ for species in both -> Floats.distance (first.Of species) (start.Of(species, first.N)) ]

        { errors with
            OfReference = ownError
            AtStart = if ownError.IsNone then Some(Floats.largest gaps) else None }
