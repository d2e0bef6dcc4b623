namespace Groma.Verification

open System
open Groma.Solver
open Groma.Verification.Simd

/// The extremes over the three stages of a step.
[<Struct>]
type internal StageExtremes =
    {
        /// C·dx/dt, and max |λ|.
        Outflow: float
        Speed: float
        /// The largest density that was carried.
        Carried: float
    }

/// One stage: (1 − Share)·origin + Share·E(from), where E is an Euler step of Dt from Time, under the stress Applied + v.
[<Struct>]
type private Stage = { Share: float; Applied: float; Time: float; Dt: float }

/// A stage's loops over one padded row.
module private StageRow =
    /// Moves the origin's row in place, and returns the largest density that was carried. Source is dt times the forcing.
    let inline move<'L, 'V when Lanes<'L, 'V>>
        (n: int, l: float, sign: float, stage: Stage)
        (origin: Span<float>)
        (from: Span<float>)
        (v: Span<float>)
        (source: Span<float>)
        =
        let perDx, mean, zero = 'L.All(float n), 'L.All l, 'L.All 0.0
        let applied, travel, share = 'L.All stage.Applied, 'L.All(sign * stage.Dt), 'L.All stage.Share
        let mutable carried = zero

        for k in 0 .. from.Length / width () - 1 do
            let i = k * width ()
            let before, here, after = load<'V> from (i - 1), load<'V> from i, load<'V> from (i + 1)
            let left, right = here - before, after - here
            let moved = travel * (applied + load<'V> v i)
            let farGap = 'L.IfPositive(moved, load<'V> from (i + 2) - after, before - load<'V> from (i - 2))
            let far = 'L.MulAdd(farGap, perDx, mean)
            let up = 'L.MulAdd('L.IfPositive(moved, right, left), perDx, mean)
            let down = 'L.MulAdd('L.IfPositive(moved, left, right), perDx, mean)
            let face = 'L.MulAdd(up, 'L.All 5.0, down + down - far) * 'L.All(1.0 / 6.0)
            let density = 'L.Min('L.Max(face, zero), 'L.Max(up + up, zero))
            let start, euler = load<'V> origin i, here + 'L.MulAdd(moved, density, load<'V> source i)
            store origin i ('L.MulAdd(share, euler - start, start))
            carried <- 'L.Max(carried, density)

        'L.Highest carried

    let inline speeds<'L, 'V when Lanes<'L, 'V>> (a: float) (v: Span<float>) : StageExtremes =
        let mutable fastest = 'L.All 0.0
        let mutable jump = fastest
        let mutable sum = fastest

        for k in 0 .. v.Length / width () - 1 do
            let here = load<'V> v (k * width ())
            let speed = 'L.Abs('L.All a + here)
            fastest <- 'L.Max(fastest, speed)
            jump <- 'L.Max(jump, 'L.Abs(load<'V> v (k * width () + 1) - here))
            sum <- sum + speed

        let speed = highestUnlessNaN<'L, 'V> fastest sum
        { Outflow = max speed ('L.Highest jump); Speed = speed; Carried = 0.0 }

/// The stages of the third-order scheme in the judge's own numerics.
[<Sealed>]
type internal PlainStages(kernel: MeshKernel, l: float, forcing: Forcing option, team: WorkerTeam) =
    let n, operator = kernel.N, kernel.Operator team
    let field () = Array.zeroCreate<float>(n * n)
    let fields, stress = [| field (); field () |], field ()
    let extremes = Array.zeroCreate<StageExtremes> n
    let rows () = Array.init team.Size (fun _ -> PaddedRow n)
    let origins, froms, stresses, sources = rows (), rows (), rows (), rows ()

    let moveRow (stage: Stage) (part: int, j: int) (species: Species) (start: float[], from: float[]) =
        optimiseAtOnce ()
        let origin, rho, v, source = origins.[part], froms.[part], stresses.[part], sources.[part]
        let sign = if species = Species.Plus then -1.0 else 1.0
        origin.Fill(start, j)
        rho.Fill(from, j)

        match forcing with
        | Some f -> source.Force(f, species, stage.Time, stage.Dt, j)
        | None -> ()

        let carried =
            if isWide () then
                StageRow.move<Wide, _> (n, l, sign, stage) origin.Nodes rho.Nodes v.Nodes source.Nodes
            else
                StageRow.move<Portable, _> (n, l, sign, stage) origin.Nodes rho.Nodes v.Nodes source.Nodes

        origin.Nodes.Slice(0, n).CopyTo(Span(fields.[int species], j * n, n))
        carried

    let readStress (a: float) (row: PaddedRow) (v: float[]) (j: int) =
        optimiseAtOnce ()
        row.Fill(v, j)
        if isWide () then StageRow.speeds<Wide, _> a row.Nodes else StageRow.speeds<Portable, _> a row.Nodes

    /// Writes a stage into the fields; v is the stress of `from`.
    let take (origin: Frame) (from: float[][]) (v: float[]) (stage: Stage) =
        Team.forEach team n (fun part j ->
            let speeds = readStress stage.Applied stresses.[part] v j
            let plus = moveRow stage (part, j) Species.Plus (origin.Plus, from.[0])
            let minus = moveRow stage (part, j) Species.Minus (origin.Minus, from.[1])
            extremes.[j] <- { speeds with Carried = max plus minus })

        Array.reduce PlainStages.Larger extremes

    static member private Larger (a: StageExtremes) (b: StageExtremes) : StageExtremes =
        { Outflow = max a.Outflow b.Outflow
          Speed = max a.Speed b.Speed
          Carried = max a.Carried b.Carried }

    /// ρ*, until the next step.
    member _.Of(species: Species) : float[] = fields.[int species]

    /// Writes the stress of any two fields.
    member _.Convolve(plus: float[], minus: float[], target: float[]) : unit = operator.Apply(plus, minus, target)

    /// Takes the stages from a frame with the given stress to a time, under a(t) there and halfway.
    member _.Step(before: Frame, itsStress: float[], time: float, atEnd: float, halfway: float) : StageExtremes =
        let dt = time - before.Time
        let opening = { Share = 1.0; Applied = before.AppliedStress; Time = before.Time; Dt = dt }
        let first = take before [| before.Plus; before.Minus |] itsStress opening

        let later (share: float) (a: float) (at: float) =
            operator.Apply(fields.[0], fields.[1], stress)
            take before fields stress { Share = share; Applied = a; Time = at; Dt = dt }

        let second = later 0.25 atEnd time
        PlainStages.Larger (PlainStages.Larger first second) (later (2.0 / 3.0) halfway (before.Time + dt / 2.0))
