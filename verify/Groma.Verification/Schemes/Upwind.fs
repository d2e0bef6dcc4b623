/// The paper's step, as an equation to hold frames against and as steps to take.
module internal Groma.Verification.Upwind

open System
open Groma.Solver
open Groma.Verification.Simd

let private signOf (species: Species) = if species = Species.Plus then -1.0 else 1.0

/// How far a node is from where it should be after moving by dt·λ; source is dt times the forcing.
let inline private defectAt<'L, 'V when Lanes<'L, 'V>>
    (perDx: 'V, mean: 'V, moved: 'V, source: 'V)
    (before: Span<float>)
    (after: Span<float>)
    (i: int)
    : 'V =
    let here = load<'V> before i
    let upwind = 'L.IfPositive(moved, load<'V> before (i + 1) - here, here - load<'V> before (i - 1))
    'L.Abs(load<'V> after i - here - 'L.MulAdd(moved, 'L.MulAdd(upwind, perDx, mean), source))

/// The largest defect of each species in a padded row. The sources hold dt times the forcing.
let inline private rowDefects<'L, 'V when Lanes<'L, 'V>>
    (brief: Brief, a: float, dt: float)
    (oldPlus: PaddedRow, oldMinus: PaddedRow)
    (row: FrameRow)
    (plusSource: PaddedRow, minusSource: PaddedRow)
    : float * float =
    let perDx, mean, applied, travel = 'L.All(float brief.N), 'L.All brief.L, 'L.All a, 'L.All dt
    let mutable worstPlus = 'L.All 0.0
    let mutable worstMinus = worstPlus
    let mutable sumPlus = worstPlus
    let mutable sumMinus = worstPlus

    for stretch in 0 .. oldPlus.Stretches - 1 do
        let plusBefore = oldPlus.Stretch stretch
        let minusBefore = oldMinus.Stretch stretch
        let plus = row.Plus.Stretch stretch
        let minus = row.Minus.Stretch stretch
        let v = row.Stress.Stretch stretch
        let plusGain = plusSource.Stretch stretch
        let minusGain = minusSource.Stretch stretch

        for k in 0 .. v.Length / width () - 1 do
            let i = k * width ()
            let moved = travel * (applied + load<'V> v i)
            let ofPlus = defectAt<'L, 'V> (perDx, mean, -moved, load<'V> plusGain i) plusBefore plus i
            let ofMinus = defectAt<'L, 'V> (perDx, mean, moved, load<'V> minusGain i) minusBefore minus i
            worstPlus <- 'L.Max(worstPlus, ofPlus)
            worstMinus <- 'L.Max(worstMinus, ofMinus)
            sumPlus <- sumPlus + ofPlus
            sumMinus <- sumMinus + ofMinus

    highestUnlessNaN<'L, 'V> worstPlus sumPlus, highestUnlessNaN<'L, 'V> worstMinus sumMinus

/// Finds the defect of each row of a step, for each species.
[<Sealed>]
type private Defects(brief: Brief, before: Frame, frame: Frame, sources: (PaddedRow * PaddedRow)[], found: float[][]) =
    inherit RowWork(before.Plus, before.Minus, 0)

    override _.OnRow(part, j, row, oldPlus, oldMinus) =
        optimiseAtOnce ()
        let (plusSource, minusSource), a, dt = sources.[part], frame.AppliedStress, frame.Time - before.Time

        match brief.Forcing with
        | Some forcing ->
            plusSource.Force(forcing, Species.Plus, frame.Time, dt, j)
            minusSource.Force(forcing, Species.Minus, frame.Time, dt, j)
        | None -> ()

        if isWide () then
            let plus, minus = rowDefects<Wide, _> (brief, a, dt) (oldPlus, oldMinus) row (plusSource, minusSource)
            found.[0].[j] <- plus
            found.[1].[j] <- minus
        else
            let plus, minus = rowDefects<Portable, _> (brief, a, dt) (oldPlus, oldMinus) row (plusSource, minusSource)
            found.[0].[j] <- plus
            found.[1].[j] <- minus

let private review (defect: ((Species -> Located) * float) option) (previous: Frame) (frame: Frame) (now: Reading) =
    let outflow = now.Measures.Drive.Outflow

    { Defect = defect
      Courant = { outflow with Value = (frame.Time - previous.Time) * float frame.N * outflow.Value }
      OwnClaims = []
      AppliedVariation = None }

/// Its Courant number alone. Under viscosity or an extra stress, the defect is found from the scheme's definition.
let withoutDefect: IEquation =
    { new IEquation with
        member _.Alongside(_, _) = None

        member _.Review(before, frame, now, _) =
            before |> Option.map (fun (previous, _) -> review None previous frame now)

        member _.Doubt = None }

let equation (brief: Brief) (team: WorkerTeam) : IEquation =
    let n = brief.N

    // Without forcing, one row of zeros serves all.
    let zeros, defects = PaddedRow n, Array.init 2 (fun _ -> Array.zeroCreate<float> n)

    let sources =
        Array.init team.Size (fun _ -> if brief.Forcing.IsSome then PaddedRow n, PaddedRow n else zeros, zeros)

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
                review (Some(defect previous frame stress, now.Tolerances.Node)) previous frame now)

        member _.Doubt = None }

let marcher (brief: Brief) (team: WorkerTeam) : IMarcher =
    let scheme = PlainScheme(brief.Kernel, brief.L, team)

    /// An error of E in ρ moves v by 2‖σ‖₁E, and through it ρ by dt·max d times that. Transport alone adds nothing.
    let replayedStep (dt: float) (step: StepExtremes) =
        let feedback = 2.0 * brief.Kernel.Norm * dt * step.Density

        { Extremes = step
          Slack = 0.0
          Gain = max 1.0 (2.0 * dt * float brief.N * step.Outflow - 1.0)
          Feedback = if feedback < 1.0 then 1.0 / (1.0 - feedback) else infinity }

    { new IMarcher with
        member _.Start frame = scheme.Start frame
        member _.Step(time, dt, applied) = scheme.Step(applied time, dt) |> Option.map (replayedStep dt)
        member _.Of species = scheme.Of species
        member _.Remarks = [] }
