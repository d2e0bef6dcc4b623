/// The paper's step, as an equation to hold frames against and as steps to take.
module internal Groma.Verification.Upwind

open System
open Groma.Solver
open Groma.Verification.Simd

let private signOf (species: Species) = if species = Species.Plus then -1.0 else 1.0

/// The largest defect in a padded row, with λ = sign·(a + v); source holds dt times the forcing.
let inline private rowDefect<'L, 'V when Lanes<'L, 'V>>
    (brief: Brief, sign: float, a: float, dt: float)
    (beforeRow: PaddedRow)
    (afterRow: PaddedRow)
    (stressRow: PaddedRow)
    (sourceRow: PaddedRow)
    =
    let perDx, mean, applied, travel = 'L.All(float brief.N), 'L.All brief.L, 'L.All a, 'L.All(sign * dt)
    let mutable worst = 'L.All 0.0
    let mutable sum = worst

    for stretch in 0 .. beforeRow.Stretches - 1 do
        let before = beforeRow.Stretch stretch
        let after = afterRow.Stretch stretch
        let v = stressRow.Stretch stretch
        let source = sourceRow.Stretch stretch

        for k in 0 .. before.Length / width () - 1 do
            let i = k * width ()
            let here, moved = load<'V> before i, travel * (applied + load<'V> v i)
            let upwind = 'L.IfPositive(moved, load<'V> before (i + 1) - here, here - load<'V> before (i - 1))
            let change = 'L.MulAdd(moved, 'L.MulAdd(upwind, perDx, mean), load<'V> source i)
            let defect = 'L.Abs(load<'V> after i - here - change)
            worst <- 'L.Max(worst, defect)
            sum <- sum + defect

    if Double.IsNaN('L.Sum sum) then nan else 'L.Highest worst

/// Finds the defect of each row of a step, for each species.
[<Sealed>]
type private Defects(brief: Brief, before: Frame, frame: Frame, sources: PaddedRow[], found: float[][]) =
    inherit RowWork(before.Plus, before.Minus, 0)

    let dt = frame.Time - before.Time

    let scan (species: Species) (j: int) (old: PaddedRow) (rho: PaddedRow) (v: PaddedRow) (source: PaddedRow) =
        optimiseAtOnce ()

        match brief.Forcing with
        | Some forcing -> source.Force(forcing, species, frame.Time, dt, j)
        | None -> ()

        found.[int species].[j] <-
            if isWide () then
                rowDefect<Wide, _> (brief, signOf species, frame.AppliedStress, dt) old rho v source
            else
                rowDefect<Portable, _> (brief, signOf species, frame.AppliedStress, dt) old rho v source

    override _.OnRow(part, j, row, oldPlus, oldMinus) =
        scan Species.Plus j oldPlus row.Plus row.Stress sources.[part]
        scan Species.Minus j oldMinus row.Minus row.Stress sources.[part]

let equation (brief: Brief) (team: WorkerTeam) : IEquation =
    let n = brief.N

    let sources, defects =
        Array.init team.Size (fun _ -> PaddedRow n), Array.init 2 (fun _ -> Array.zeroCreate<float> n)

    let at (field: float[]) (i: int) (j: int) =
        field
            .[j * n
              + (if i < 0 then n - 1
                 elif i = n then 0
                 else i)]

    let sourceAt (species: Species) (time: float) (i: int) (j: int) =
        match brief.Forcing with
        | None -> 0.0
        | Some f ->
            (if species = Species.Plus then f.Plus else f.Minus).Invoke(time, float i / float n, float j / float n)

    let defect (before: Frame) (frame: Frame) (stress: float[]) (species: Species) =
        let old, ofRows = before.Of species, defects.[int species]

        Located.peak n (fun j -> ofRows.[j]) (fun i j ->
            let density (cell: int) = (at old (cell + 1) j - at old cell j) * float n + brief.L
            let lambda = signOf species * (frame.AppliedStress + at stress i j)
            let rate = max lambda 0.0 * density i - max -lambda 0.0 * density (i - 1) + sourceAt species frame.Time i j
            abs (at (frame.Of species) i j - at old i j - (frame.Time - before.Time) * rate))

    { new IEquation with
        member _.Alongside(previous, frame) = Some(Defects(brief, previous, frame, sources, defects))

        member _.Review(before, frame, now, stress) =
            before
            |> Option.map (fun (previous, _) ->
                let outflow = now.Measures.Stress.Outflow

                { Defect = Some(defect previous frame stress, now.Tolerances.Node)
                  Courant = { outflow with Value = (frame.Time - previous.Time) * float n * outflow.Value }
                  Blend = None
                  Swing = None })

        member _.Doubt = None }

let marcher (brief: Brief) (team: WorkerTeam) : IMarcher =
    let scheme = PlainScheme(brief.Kernel, brief.L, team)

    /// An error of E in ρ moves v by 2‖σ‖₁E, and through it ρ by dt·max d times that. Transport alone adds nothing.
    let stride (dt: float) (step: StepExtremes) =
        let feedback = 2.0 * brief.Kernel.Norm * dt * step.Density

        { Extremes = step
          Slack = 0.0
          Gain = max 1.0 (2.0 * dt * float brief.N * step.Outflow - 1.0)
          Feedback = if feedback < 1.0 then 1.0 / (1.0 - feedback) else infinity
          IsGuarded = false }

    { new IMarcher with
        member _.Start frame = scheme.Start frame
        member _.Step(time, dt, applied) = scheme.Step(applied time, dt) |> Option.map (stride dt)
        member _.Of species = scheme.Of species }
