/// Whether any solver converges to the model's solution, on a problem that the internal stress drives.
module internal Groma.Verification.TrueSolution

open Groma.Solver

let private both = [ Species.Plus; Species.Minus ]
let private levels = [ 16; 32; 64; 128 ]

/// A weak applied stress and few steps, so that numerical diffusion does not drown the internal stress. C is about 0.3.
let private problem (scheme: Scheme) =
    let shortening = List.max [ 1.0; 0.5 / scheme.CourantLimit; 0.3 / scheme.Stiffness ]

    { Cases.blank with
        L = 2.0
        M = 8
        N = levels.Head
        Stress = Stress.Formula "0.07*cos(2*t)"
        Plus = Field.Formula "0.14*sin(2*pi*(x1 + x2))"
        Minus = Field.Formula "0.04*cos(2*pi*(x1 - 2*x2)) - 0.1*sin(2*pi*(x1 + x2))"
        Smoothing = Smoothing.Sampled
        End = 1.2
        Steps = Steps.Count(int (ceil (8.0 * shortening))) }

/// Both species on the coarsest mesh's nodes, which all meshes share.
let private onCoarsest (state: State) =
    both
    |> List.map (fun species -> Mesh.sample levels.Head (fun x1 x2 -> state.ValueAt(species, x1, x2)))
    |> Array.concat

let private gap (a: float[]) (b: float[]) = Norm.l1 (Mesh.subtract a b)

/// Richardson's limit of three solutions, at the order that they show; the finest if they show none.
let private limitOf (solutions: float[] list) =
    let ratio = gap solutions.[0] solutions.[1] / gap solutions.[1] solutions.[2]
    let share = if ratio > 1.0 then 1.0 / (ratio - 1.0) else 0.0
    Array.map2 (fun coarse fine -> fine + share * (fine - coarse)) solutions.[1] solutions.[2]

/// Errors that fall may still be levelling off, so the solver's own limit must be the true solution.
let private sameLimit (solutions: Levels<float[]>) (truth: float[], unstressed: float[], ownError: float) =
    let earlier, later = limitOf (List.take 3 solutions.Items), limitOf (List.skip 1 solutions.Items)
    let miss, unsure = gap later truth, 2.0 * (gap earlier later + ownError + solutions.RoundOff)

    let claim =
        Evidence.atMost
            "Its extrapolated limit is the true solution, within twice what another level changes that by"
            miss
            unsure

    if miss <= unsure then
        claim
        |> Evidence.provided (
            Evidence.atMost
                "That allowance, as a share of what the internal stress does to the solution"
                (unsure / gap truth unstressed)
                0.25
        )
    else
        claim

/// The table for a scheme that Groma knows, or for any: a limiter may cost order in all norms but L¹.
let errorTable (scheme: Scheme) (title: string) (errors: Levels<Errors>) : Evidence =
    match scheme.Order with
    | Some order when scheme.IsKnown -> Evidence.errors title (Expectation.Order(order, 0.15)) errors
    | order ->
        let expectation = order |> Option.fold (fun _ order -> Expectation.Order(order, 0.25)) Expectation.Converges

        Evidence.table
            title
            [ errors |> Quantity.error "L¹" _.L1 |> Quantity.demanding expectation
              errors |> Quantity.error "sup over the nodes" _.Sup |> Quantity.observed
              errors |> Quantity.error "densities in L¹" _.DensityL1 |> Quantity.observed ]

let study (solver: Solver) : Study =
    let case = problem solver.Scheme
    let probe = Probe.zip (Probe.nodalErrors Truth.spectral) (Probe.atEnd onCoarsest)

    let reference () =
        let solve (one: Case) =
            let last = (Truth.states [ case.End ] one Truth.spectral).Head
            both |> List.map (fun species -> last.Of(species, levels.Head)) |> Array.concat

        // The kernel of order 1 is zero.
        solve case, solve { case with M = 1 }, Truth.ownError case Truth.spectral

    Work.together {
        let! measured = Levels.refine Parameter.N levels case |> Work.sweep solver probe
        and! truth = Work.computeLong "The spectral solution" 1e8 (ignore >> reference)

        return
            Evidence.all
                [ errorTable solver.Scheme "Errors against the spectral solution" (Levels.map fst measured)
                  sameLimit (Levels.map snd measured) truth ]
    }
    |> Study.define "Convergence to the true solution"
    |> Study.within solver.Name
    |> Study.testing (if solver.Scheme.IsOfPaper then "Theorem 2" else "")
    |> Study.describe
        "Smooth data that the internal stress drives, against the spectral solution. The errors are those of nodal values and cell means at the end."
