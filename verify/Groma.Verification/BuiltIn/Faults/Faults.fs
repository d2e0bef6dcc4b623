namespace Groma.Verification

open Groma.Solver

/// A mistake that someone implementing the scheme could make.
[<NoEquality; NoComparison>]
type internal Fault =
    {
        Name: string
        Description: string
        /// The paper's step, if the mistake lies there.
        Plain: PlainSolver option
        Solver: Solver
    }

module internal Faults =
    let private right = PlainSolver.paper

    let private fault (name: string) (description: string) (plain: PlainSolver) =
        { Name = name
          Description = description
          Plain = Some plain
          Solver = Solver.ofImplementation (PlainSolver.implementation name plain) }

    /// Groma's own solver, which takes right steps for another problem than the one that it was given.
    let private misreading (name: string) (description: string) (misread: Case -> Case) =
        { Name = name
          Description = description
          Plain = None
          Solver = Solver.misreading misread Solver.builtIn }

    let private scaled (factor: int -> float) =
        right |> PlainSolver.changingSymbol (fun n s m1 m2 -> factor n * s m1 m2)

    let private withCoefficient (coefficient: int -> int -> int -> float) =
        { right with Symbol = fun _ n m -> Model.fold n (coefficient m) }

    let private afterEachStep (change: int -> float[] -> unit) =
        { right with
            Around =
                fun _ number step plus minus ->
                    step plus minus
                    List.iter (change number) [ plus; minus ] }

    let private transposeInPlace (n: int) (rho: float[]) =
        (Floats.onNodes n (fun i j -> rho.[i * n + j])).CopyTo(rho, 0)

    let private rated (rate: Stencil -> float) = PlainSolver.withRate rate right

    /// The paper's rate, for a solver that has one of its parts wrong.
    let private upwind (speed: float) (behind: float) (ahead: float) = max speed 0.0 * ahead + min speed 0.0 * behind

    /// The density behind a node, after the node before it has moved.
    let private overwriting (_: int) =
        let moved = ref 0.0

        fun (s: Stencil) ->
            let rate = upwind s.Speed (s.Behind - (if s.Index = 0 then 0.0 else moved.Value / s.Dx)) s.Ahead
            moved.Value <- s.Dt * rate
            rate

    let private openSeam (n: int) (s: Stencil) =
        upwind s.Speed (if s.Index = 0 then s.L else s.Behind) (if s.Index = n - 1 then s.L else s.Ahead)

    let private closedMesh (s: Stencil) =
        let density (d: float) = (d - s.L) * (1.0 - s.Dx) + s.L
        upwind s.Speed (density s.Behind) (density s.Ahead)

    let private inTheFlux =
        [ fault "downwind" "Takes the density from the wrong side." (rated (fun s -> upwind s.Speed s.Ahead s.Behind))
          fault "central" "Averages the two densities." (rated (fun s -> s.Speed * (s.Behind + s.Ahead) / 2.0))
          fault
              "upwind-by-applied-stress"
              "Chooses the side by the sign of a alone."
              (rated (fun s -> s.Speed * (if s.AppliedSpeed > 0.0 then s.Ahead else s.Behind)))
          fault
              "negative-part-sign"
              "Takes λ₋ as min(λ, 0), and still subtracts it."
              (rated (fun s -> upwind s.Speed -s.Behind s.Ahead))
          fault
              "same-direction"
              "Moves both species the same way."
              (rated (fun s -> upwind (if s.Species = Species.Plus then s.Speed else -s.Speed) s.Behind s.Ahead))
          fault
              "species-swapped"
              "Gives each species the other's velocity."
              (rated (fun s -> upwind -s.Speed s.Behind s.Ahead))
          fault "dropped-L" "Leaves L out of the density." { right with MeanDensity = fun _ -> 0.0 }
          fault "L-is-one" "Assumes that L = 1." { right with MeanDensity = fun _ -> 1.0 }
          fault "open-seam" "Does not wrap round at the last node of a row." { right with Rate = Some openSeam }
          fault "closed-mesh" "Uses dx = 1/(N − 1)." (rated closedMesh)
          fault "in-place" "Overwrites ρ while it is still being read." { right with Rate = Some overwriting } ]

    let halvedStress = fault "halved-stress" "Loses a factor 2 in the stress." (scaled (fun _ -> 0.5))

    let private inTheStress =
        [ fault "kernel-sign" "Has the kernel's sign wrong." (scaled (fun _ -> -1.0))
          halvedStress
          fault "unnormalised-transform" "Leaves out the transform's 1/N²." (scaled (fun n -> float (n * n)))
          fault "no-stress" "Has no internal stress." (scaled (fun _ -> 0.0))
          fault
              "no-fold"
              "Does not fold the kernel's modes modulo N."
              { right with Symbol = fun _ _ -> Model.coefficient }
          fault
              "no-fejer-weights"
              "Cuts the kernel off at M without weights."
              (withCoefficient (fun m p1 p2 -> if max (abs p1) (abs p2) < m then Model.kernelCoefficient p1 p2 else 0.0))
          fault
              "fejer-off-by-one"
              "Uses the weights 1 − |p|/(M + 1)."
              (withCoefficient (fun m -> Model.coefficient (m + 1)))
          fault
              "kernel-power"
              "Divides by |p|² in place of |p|⁴."
              (withCoefficient (fun m p1 p2 -> Model.coefficient m p1 p2 * float (p1 * p1 + p2 * p2)))
          fault
              "mean-mode"
              "Gives the mode 0 the value 1/4."
              (right |> PlainSolver.changingSymbol (fun _ s m1 m2 -> if m1 = 0 && m2 = 0 then 0.25 else s m1 m2))
          fault
              "sum-of-species"
              "Convolves ρ⁺ + ρ⁻."
              { right with Stress = fun _ convolve plus minus -> convolve plus (Array.map (~-) minus) }
          fault
              "stress-shifted"
              "Reads the stress one node along."
              { right with
                  Stress =
                      fun n convolve plus minus ->
                          let v = convolve plus minus
                          Floats.onNodes n (fun i j -> v.[j * n + (i + 1) % n]) } ]

    let private inTime =
        [ fault "applied-stress-sign" "Has the sign of a wrong." { right with Applied = fun a _ t -> -(a t) }
          fault "old-applied-stress" "Takes a at the old time." { right with Applied = fun a (start, _) _ -> a start }
          fault
              "midpoint-applied-stress"
              "Takes the mean of a at the two times."
              { right with Applied = fun a (start, _) t -> (a start + a t) / 2.0 }
          fault
              "explicit-velocity"
              "Takes the stress from the old state: an explicit velocity."
              { right with Iterations = 1 }
          fault "two-iterations" "Stops the fixed point after two iterations." { right with Iterations = 2 }
          fault "loose-fixed-point" "Stops the fixed point at 1e-7." { right with Tolerance = 1e-7 }
          fault "frozen" "Forgets to store the new state." { right with Around = fun _ _ _ _ _ -> () } ]

    let private inTheData =
        [ fault
              "swapped-axes"
              "Moves along x2."
              { right with
                  Around =
                      fun n _ step plus minus ->
                          List.iter (transposeInPlace n) [ plus; minus ]
                          step plus minus
                          List.iter (transposeInPlace n) [ plus; minus ] }
          fault
              "single-precision"
              "Stores ρ as float32."
              (afterEachStep (fun _ rho -> (Array.map (float32 >> float) rho).CopyTo(rho, 0)))
          fault
              "one-nan"
              "Produces one NaN, in the third step."
              (afterEachStep (fun number rho -> if number = 3 then rho.[rho.Length / 2] <- nan))
          fault
              "one-node-off"
              "Is off by 1e-7 at one node, in the third step."
              (afterEachStep (fun number rho -> if number = 3 then rho.[0] <- rho.[0] + 1e-7)) ]

    let private withCount (change: int -> Case -> Case) (case: Case) =
        match case.Steps with
        | Steps.Count count -> change count case
        | _ -> case

    /// So many steps of the same length more, or fewer.
    let private overshooting (extra: int) =
        withCount (fun count case ->
            { case with
                End = case.End * float (count + extra) / float count
                Steps = Steps.Count(count + extra) })

    let private inTheCase =
        [ misreading "unsmoothed-data" "Samples the initial data without the Fejér mean." (fun case ->
              { case with Smoothing = Smoothing.Sampled })
          misreading "late-clock" "Uses a(t − dt), and reports that as a(t)."
          <| withCount (fun count case ->
              let a = Model.appliedStress case
              { case with Stress = Stress.Function(fun t -> a (t - case.End / float count)) })
          misreading "stops-early" "Stops one step before the end." (overshooting -1)
          misreading "stops-late" "Takes one step past the end." (overshooting 1)
          misreading "extra-step" "Divides the time into one step more than asked."
          <| withCount (fun count case -> { case with Steps = Steps.Count(count + 1) })
          misreading "theorem-without-a" "Leaves a out of the theorem's step size."
          <| fun case ->
              if case.Steps = Steps.Theorem then
                  { case with
                      Steps = Steps.Count (Model.stepCount { case with Stress = Stress.Formula "0" }).Value }
              else
                  case
          misreading "missed-output-time" "Steps over the output times." (fun case ->
              { case with Output = Output.Times [] }) ]

    let all: Fault list = inTheFlux @ inTheStress @ inTime @ inTheData @ inTheCase
