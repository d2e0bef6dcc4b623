namespace Groma.Verification

open System.Threading
open Groma.Solver

/// ρ⁺, ρ⁻, d⁺ and d⁻ of a trusted solution on the lattice, at each of the sampled times.
type internal Truth = Lazy<float[] list[]>

/// The error of the Q1 reconstruction over space and time, sampled on one lattice for all meshes, nested or not.
module internal ErrorNorms =
    let private lattice = 127

    /// 23 is prime, so that the times fall all over the steps of any run.
    let times (case: Case) : float[] = Array.init 24 (fun k -> case.End * (float k / 23.0))

    /// Each row is shifted by its own irrational share of the spacing. On a plain lattice, a mesh of about the same
    /// size would be met at the same place in neighbouring cells, and that biases the error of a density.
    let private x1Of (i: int) (j: int) = (float i + float j * (sqrt 5.0 - 1.0) / 2.0 % 1.0) / float lattice

    let private onLattice (f: float -> float -> float) =
        Floats.onNodes lattice (fun i j -> f (x1Of i j) (float j / float lattice))

    let private both = [ Species.Plus; Species.Minus ]

    let ofExact (exact: Exact) : Truth =
        lazy
            [| for t in times exact.Case ->
                   [ for f in [ exact.Value; exact.Density ] do
                         for species in both -> onLattice (f species t) ] |]

    let ofSpectral (resolution: Spectral.Resolution) (case: Case) : Truth =
        let p = resolution.Points

        lazy
            let across = Spectral.interpolation p (Array.init lattice (fun j -> float j / float lattice))
            let along = Array.init lattice (fun j -> Spectral.interpolation p (Array.init lattice (fun i -> x1Of i j)))

            let interpolate (field: float[]) =
                let rows = Matrix.multiply across (Matrix.ofRows p field)

                Floats.onNodes lattice (fun i j ->
                    let mutable sum = 0.0

                    for k in 0 .. p - 1 do
                        sum <- sum + along.[j].[i, k] * rows.[j, k]

                    sum)

            [| for frame in Spectral.solve CancellationToken.None resolution (times case) case ->
                   List.map
                       interpolate
                       [ frame.Plus
                         frame.Minus
                         Spectral.density p case.L frame.Plus
                         Spectral.density p case.L frame.Minus ] |]

    /// The largest gap in ρ± between two trusted solutions.
    let distance (a: Truth) (b: Truth) : float =
        Floats.largest
            [ for x, y in Array.zip a.Value b.Value do
                  for field in 0..1 -> Floats.distance x.[field] y.[field] ]

    /// ∂/∂x1 of the reconstruction, plus L: constant along a cell, linear across it.
    let private densityAt (l: float) (frame: Frame) (species: Species) (x1: float) (x2: float) =
        let n = float frame.N
        let left = floor (x1 * n)
        (frame.ValueAt(species, (left + 1.0) / n, x2) - frame.ValueAt(species, left / n, x2)) * n + l

    let private norms =
        [ "sup over (t, x)", 0, Floats.maxAbs
          "L¹", 0, Floats.meanAbs
          "L²", 0, Floats.rootMeanSquare
          "densities in L¹", 2, Floats.meanAbs
          "densities in L²", 2, Floats.rootMeanSquare ]

    /// Each norm at one time, for the worse species.
    let measure (l: float) (truth: Truth) (index: int) (frame: Frame) : float[] =
        let computed =
            [ for species in both -> onLattice (fun x1 x2 -> frame.ValueAt(species, x1, x2)) ]
            @ [ for species in both -> onLattice (densityAt l frame species) ]

        let errors = List.map2 Floats.subtract computed truth.Value.[index]
        [| for _, field, norm in norms -> max (norm errors.[field]) (norm errors.[field + 1]) |]

    let job (plan: RunPlan) (truth: Truth) (case: Case) : Job =
        Job.sampling plan (times case) (fun _ -> measure case.L truth) case

    /// A run's error in each norm, at its worst time; the first is the theorem's.
    let worst (output: JobOutput) : float list =
        [ for index in 0 .. norms.Length - 1 -> Floats.largest (Job.samples index output) ]

    /// Every norm, at its worst time, must be of first order.
    let table (title: string) (levels: int list) (outputs: JobOutput list) : ConvergenceTable =
        [ for index, (name, field, _) in List.indexed norms do
              let floor = Job.floor outputs * (if field = 0 then 1.0 else 2.0 * float (List.max levels))
              Columns.ofErrors levels floor name Columns.firstOrder [ for output in outputs -> (worst output).[index] ] ]
        |> Columns.table title "N" levels
