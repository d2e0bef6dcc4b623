namespace Groma.Verification

open Groma.Solver

/// The choices that an implementation of the scheme makes, each of which it can get wrong.
[<NoEquality; NoComparison>]
type internal Variant =
    {
        /// Of the weights, N, M and a mode with 0 ≤ m1, m2 ≤ N/2.
        Symbol: Regularisation -> int -> int -> int -> int -> float
        /// The stress from N, the convolution of a difference, and the two species.
        Stress: int -> (float[] -> float[] -> float[]) -> float[] -> float[] -> float[]
        /// a for the step from t to t + dt.
        Applied: (float -> float) -> float -> float -> float
        /// λ± = sign·(a + v).
        Sign: Species -> float
        /// The densities from N, L and ρ.
        Density: int -> float -> float[] -> float[]
        /// The rate of change from the applied part of λ, λ, and the densities to the left and right.
        Flux: float -> float -> float -> float -> float
        /// Whether the update reads a left neighbour that it has already overwritten.
        InPlace: bool
        Iterations: int
        Tolerance: float
        /// Wraps a whole step, given N, the step's number, the step, and the two species.
        Around: int -> int -> (float[] -> float[] -> unit) -> float[] -> float[] -> unit
    }

/// A plain implementation of the scheme with every choice open. It shares no code with the solver.
module internal Variant =
    let right: Variant =
        { Symbol = Model.symbol
          Stress = fun _ convolve -> convolve
          Applied = fun a t dt -> a (t + dt)
          Sign = fun species -> if species = Species.Plus then -1.0 else 1.0
          Density = Floats.density
          Flux = fun _ lambda left right -> max lambda 0.0 * right - max -lambda 0.0 * left
          InPlace = false
          Iterations = 200
          Tolerance = 1e-13
          Around = fun _ _ step -> step }

    /// A wrong symbol from N and the right one.
    let changed
        (change: int -> (int -> int -> float) -> int -> int -> float)
        : Regularisation -> int -> int -> int -> int -> float =
        fun regularisation n m -> change n (right.Symbol regularisation n m)

    let stepper (variant: Variant) (problem: Problem) (n: int) : IStepper =
        let stress = variant.Stress n (Model.convolution n (variant.Symbol problem.Regularisation n problem.M))
        let taken = ref 0

        let update (species: Species) (rho: float[]) (a: float) (time: float) (dt: float) =
            let d, sign = variant.Density n problem.L rho, variant.Sign species

            let source =
                match problem.Forcing with
                | null -> Array.zeroCreate (n * n)
                | forcing ->
                    Floats.onMesh n (fun x1 x2 ->
                        (if species = Species.Plus then forcing.Plus else forcing.Minus).Invoke(time + dt, x1, x2))

            fun (v: float[]) ->
                let next = Array.copy rho

                for node in 0 .. n * n - 1 do
                    let before = if node % n = 0 then node + n - 1 else node - 1
                    let left = d.[before] - (if variant.InPlace then (next.[before] - rho.[before]) * float n else 0.0)

                    next.[node] <-
                        rho.[node]
                        + dt * (variant.Flux (sign * a) (sign * (a + v.[node])) left d.[node] + source.[node])

                next

        let step (time: float) (dt: float) (plus: float[]) (minus: float[]) =
            let a = variant.Applied problem.AppliedStress.Invoke time dt
            let updatePlus, updateMinus = update Species.Plus plus a time dt, update Species.Minus minus a time dt

            // Like many real solvers, it accepts its last iterate whether or not that has converged.
            let rec iterate (count: int) (v: float[]) =
                let nextPlus, nextMinus = updatePlus v, updateMinus v
                let image = stress nextPlus nextMinus

                if count < variant.Iterations && Floats.distance image v > variant.Tolerance * problem.L then
                    iterate (count + 1) image
                else
                    nextPlus.CopyTo(plus, 0)
                    nextMinus.CopyTo(minus, 0)

            iterate 1 (stress plus minus)

        { new IStepper with
            member _.Advance(plus, minus, time, dt) =
                taken.Value <- taken.Value + 1
                variant.Around n taken.Value (step time dt) plus minus }

    /// A symbol as an implementation reports it, for Fejér's weights.
    let onAllModes (symbol: Regularisation -> int -> int -> int -> int -> float) : System.Func<int, int, float[]> =
        System.Func<int, int, float[]>(fun n m ->
            let s = symbol Regularisation.fejer n m
            Floats.onNodes n (fun m1 m2 -> s (min m1 (n - m1)) (min m2 (n - m2))))

    let implementation (name: string) (variant: Variant) : Implementation =
        Implementation(name, fun problem n -> stepper variant problem n).WithSymbol(onAllModes variant.Symbol)
