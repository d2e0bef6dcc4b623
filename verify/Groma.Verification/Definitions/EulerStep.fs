namespace Groma.Verification

open System
open System.Numerics.Tensors
open Groma.Solver

/// (1 − ε dt Δ)⁻¹ (ρ + dt (rate + f)) for both species: all that θ-steps and stages are made of. Fields come as [| ρ⁺; ρ⁻ |].
[<Sealed>]
type internal EulerStep(rate: Rate, terms: ModelTerms, n: int, l: float, forcing: Forcing option, givenTeam: WorkerTeam)
    =
    /// Beyond this, a rate that is not finite has overflowed in a run that blew up, and is no fault of the definition.
    static let largestSaneInput = 1e30

    // A user's function may keep state, so it gets its nodes one by one, and in order.
    let team = if rate.IsFormula then givenTeam else WorkerTeam.Solo
    let rows = Array.init team.Size (fun _ -> RateRow(rate, n, l))
    let stress, rowSpeeds = Array.zeroCreate<float>(n * n), Array.zeroCreate<float> n
    let extra, diffusion = ExtraStressField.Of(terms, n, l, givenTeam), Diffusion.Of(terms, n, givenTeam)

    /// For each species and row, what the rate saw where it first was not finite.
    let faults = Array.create (2 * n) (None: string option)

    let describe (row: RateRow) (j: int) (i: int) (value: float) =
        let stencil = row.StencilAt i

        if stencil.Inputs |> Array.forall (fun input -> abs input <= largestSaneInput * max 1.0 l) then
            let seen =
                [ for name, input in Seq.zip StencilInput.names stencil.Inputs -> $"{name} = {Text.number input}" ]

            let what = if Double.IsNaN value then "NaN" else "infinite"
            let species = if stencil.Species = Species.Plus then "ρ⁺" else "ρ⁻"
            Some $"The rate is {what} for {species} at the node ({i}, {j}), where {Text.list seen}."
        else
            None

    let takeRow (drive: Drive) (row: RateRow) (j: int) (species: Species) (rho: float[]) (target: float[]) =
        row.Load(drive, species, rho, j)
        let rates = row.Rates()
        faults.[int species * n + j] <- None

        if not (Double.IsFinite(TensorPrimitives.Sum rates)) then
            let values = rates.ToArray()

            faults.[int species * n + j] <-
                Array.tryFindIndex (Double.IsFinite >> not) values
                |> Option.bind (fun i -> describe row j i values.[i])

        TensorPrimitives.MultiplyAdd(rates, drive.Dt, ReadOnlySpan(rho, j * n, n), Span(target, j * n, n))

    /// Takes the extra stress (1 − θ) τ(t) + θ τ(t') of some fields, for the drives that follow.
    member _.SampleExtra(time: float, later: float, theta: float, fields: float[][]) : unit =
        match extra with
        | Some field when field.Formula.ReadsTime && 0.0 < theta && theta < 1.0 ->
            field.Sample(time, fields.[0], fields.[1])
            let early = Array.copy field.Values
            field.Sample(later, fields.[0], fields.[1])
            TensorPrimitives.Lerp(ReadOnlySpan early, ReadOnlySpan field.Values, theta, Span field.Values)
        | Some field -> field.Sample((if theta = 0.0 then time else later), fields.[0], fields.[1])
        | None -> ()

    /// The stress (1 − θ)(a + v) + θ(a' + v') + τ, until the next call.
    member _.Drive(a: float, v: float[], laterA: float, laterV: float[], theta: float, dt: float) : Drive =
        let applied = (1.0 - theta) * a + theta * laterA

        Team.forEach givenTeam n (fun _ j ->
            let own = Span(stress, j * n, n)

            if theta = 0.0 || theta = 1.0 then
                TensorPrimitives.Add(ReadOnlySpan((if theta = 0.0 then v else laterV), j * n, n), applied, own)
            else
                TensorPrimitives.Lerp(ReadOnlySpan(v, j * n, n), ReadOnlySpan(laterV, j * n, n), theta, own)
                TensorPrimitives.Add(Span.op_Implicit own, applied, own)

            match extra with
            | Some field -> TensorPrimitives.Add(Span.op_Implicit own, ReadOnlySpan(field.Values, j * n, n), own)
            | None -> ()

            rowSpeeds.[j] <- TensorPrimitives.MaxMagnitude(ReadOnlySpan(stress, j * n, n)))

        { Stress = stress; Applied = applied; MaxSpeed = Floats.maxAbs rowSpeeds; Dt = dt }

    /// The forcing (1 − θ) f(t) + θ f(t') of each species, if there is one.
    member _.Sources(time: float, later: float, theta: float) : float[][] option =
        forcing
        |> Option.map (fun f ->
            [| for species in [ Species.Plus; Species.Minus ] ->
                   let at = GromaBalogh.forcingOnMesh f species n

                   if theta = 0.0 then at time
                   elif theta = 1.0 then at later
                   else Array.map2 (fun early late -> (1.0 - theta) * early + theta * late) (at time) (at later) |])

    /// The target may be the fields themselves.
    member _.Take(drive: Drive, sources: float[][] option, fields: float[][], target: float[][]) : unit =
        Team.forEach team n (fun part j ->
            takeRow drive rows.[part] j Species.Plus fields.[0] target.[0]
            takeRow drive rows.[part] j Species.Minus fields.[1] target.[1])

        match sources with
        | Some both ->
            for source, field in Array.zip both target do
                TensorPrimitives.MultiplyAdd(ReadOnlySpan source, drive.Dt, ReadOnlySpan field, Span field)
        | None -> ()

        match diffusion with
        | Some viscous -> target |> Array.iter (fun field -> viscous.Solve(drive.Dt, field))
        | None -> ()

    /// The whole stress of the last drive.
    member _.Stress: float[] = stress

    /// Makes a stage of an Euler step: so large a share of it, and the rest from the step's start.
    member _.Mix(share: float, start: float[][], moved: float[][]) : unit =
        if share <> 1.0 then
            Team.forEach givenTeam n (fun _ j ->
                for species in 0..1 do
                    let own = Span(moved.[species], j * n, n)
                    TensorPrimitives.Lerp(ReadOnlySpan(start.[species], j * n, n), Span.op_Implicit own, share, own))

    /// Where the last step's rate was not finite, though all that it saw was.
    member _.Fault: string option = Array.tryPick id faults
