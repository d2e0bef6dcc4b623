namespace Groma.Verification

open Groma.Solver

/// A change of the data that the scheme commutes with, exactly on the mesh.
[<NoEquality; NoComparison>]
type internal Symmetry =
    {
        Name: string
        /// Of N, L and the pair of fields. It applies alike to the first frame and the last.
        Fields: int -> float -> float[] * float[] -> float[] * float[]
        /// The factor on a.
        StressSign: float
        /// The factor on ρ, L and a, and the divisor of t.
        Scale: float
        /// Whether a model with this kernel and this viscosity keeps it.
        IsKept: MeshKernel -> float -> bool
    }

module internal Symmetries =
    let private onBoth (name: string) (change: int -> float -> float[] -> int -> int -> float) =
        { Name = name
          Fields = fun n l (plus, minus) -> Floats.onNodes n (change n l plus), Floats.onNodes n (change n l minus)
          StressSign = 1.0
          Scale = 1.0
          IsKept = fun _ _ -> true }

    let private at (n: int) (rho: float[]) (i: int) (j: int) = rho.[Floats.wrap n j * n + Floats.wrap n i]

    let all: Symmetry list =
        [ onBoth "a shift" (fun n _ rho i j -> at n rho (i + 1) (j + 2))
          { onBoth "x2 → −x2" (fun n _ rho i j -> at n rho i -j) with
              IsKept = fun kernel _ -> kernel.IsEvenInEach }
          { Name = "swapping the species, with a → −a"
            Fields = fun _ _ (plus, minus) -> minus, plus
            StressSign = -1.0
            Scale = 1.0
            IsKept = fun _ _ -> true }
          { onBoth "ρ(x1) → −ρ(−x1), with a → −a" (fun n _ rho i j -> -(at n rho -i j)) with
              StressSign = -1.0
              IsKept = fun kernel _ -> kernel.IsEvenInEach }
          { Name = "adding a function of x2"
            Fields =
              fun n l (plus, minus) ->
                  Floats.onNodes n (fun i j -> at n plus i j + l * sin (float j)),
                  Floats.onNodes n (fun i j -> at n minus i j - l * cos (float j))
            StressSign = 1.0
            Scale = 1.0
            IsKept = fun kernel viscosity -> not kernel.FeelsRowMeans && viscosity = 0.0 }
          { onBoth "scaling ρ, L and a by 3, and t by 1/3" (fun n _ rho i j -> 3.0 * at n rho i j) with
              Scale = 3.0
              IsKept = fun _ viscosity -> viscosity = 0.0 } ]

    /// Those that a solver's model keeps on the mesh of a case. An extra stress may break any.
    let keptBy (solver: Solver) (case: Case) (symmetries: Symmetry list) : Symmetry list =
        let kernel, terms = Model.kernelFor solver case.N case.M, solver.Terms

        symmetries
        |> List.filter (fun symmetry -> terms.ExtraStress = "" && symmetry.IsKept kernel terms.Viscosity)

    /// The image of a case, given the problem that it is.
    let apply (symmetry: Symmetry) (case: Case) (problem: Problem) : Case =
        let c = symmetry.Scale

        let plus, minus =
            symmetry.Fields case.N case.L (problem.Plus.OnMesh(case.N, case.M), problem.Minus.OnMesh(case.N, case.M))

        { case with
            L = c * case.L
            Stress = Stress.Function(fun t -> symmetry.StressSign * c * problem.AppliedStress.Invoke(c * t))
            Plus = Field.Nodes plus
            Minus = Field.Nodes minus
            End = case.End / c }
