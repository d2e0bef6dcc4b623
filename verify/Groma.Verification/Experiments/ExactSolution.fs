/// The [exact] of a case file: two formulas, made a solution by forcing.
module internal Groma.Verification.ExactSolution

open System

/// ρ as a function of t, x1 and x2.
type Solution = float -> float -> float -> float

let compile (l: float) (key: string) (text: string) : Solution =
    let compiled = Formula.compileTo<Func<float, float, float, float, float>> CaseReader.exactVariables text
    let f = Validation.formula key text compiled
    fun t x1 x2 -> f.Invoke(t, x1, x2, l)

let private timesOf (case: Case) (count: int) = [ for k in 0..count -> case.End * float k / float count ]

/// Points of the unit square that lie on no mesh.
let private points = [ for k in 1..8 -> float k * sqrt 2.0 % 1.0, float k * sqrt 3.0 % 1.0 ]

/// Adding 1 to x rounds it by about ε, which a wave p turns into 2πpε of its size: 2e-13 for the highest that can be derived.
/// This share leaves room above that.
let private periodTolerance = 1e-11

let private requirePeriodic (key: string) (case: Case) (f: Solution) (t: float) =
    let size = Floats.maxAbs (Floats.onMesh 8 (f t)) + Floats.largest [ for x1, x2 in points -> abs (f t x1 x2) ]
    Validation.require key (Double.IsFinite size) $"it is not finite at t = {Text.number t}."

    for name, (along1, along2), advice in [ "x1", (1.0, 0.0), " Give it without the ramp L·x1."; "x2", (0.0, 1.0), "" ] do
        let gap = Floats.largest [ for x1, x2 in points -> abs (f t (x1 + along1) (x2 + along2) - f t x1 x2) ]

        Validation.require
            key
            (gap <= periodTolerance * (size + case.L))
            $"it is not periodic: at t = {Text.number t}, adding 1 to {name} changes it by {Text.digits 3 gap}. Write it in sin(2*pi*{name}) and cos(2*pi*{name}).{advice}"

/// Negative means over cells prove a negative density. The mesh has eight cells or more for each wave of the solution.
let private requireNonnegative (key: string) (case: Case) (f: Solution) (t: float) (series: FourierSeries) =
    let n = Math.Clamp(8 * series.Coefficients.Length, 64, 512)
    let values = Floats.onMesh n (f t)
    let densities = Floats.density n case.L values
    let least = Array.min densities
    let roundOff = 2.0 * Prepared.initialRoundings * Floats.epsilon * (Floats.maxAbs values + case.L) * float n
    let node = Array.IndexOf(densities, least)

    Validation.require
        key
        (least >= -roundOff)
        ($"its density is negative: {Text.number least} at t = {Text.number t}, x1 = {Text.number ((float (node % n) + 0.5) / float n)}, "
         + $"x2 = {Text.number (float (node / n) / float n)}. Its slope in x1 must stay above −L: lower its amplitude, or raise L.")

/// Refuses, with the reason, a function whose forcing cannot be derived or that is no solution of densities.
let require (key: string) (case: Case) (f: Solution) : unit =
    let times = timesOf case 32
    List.iter (requirePeriodic key case f) times

    // The differences in time reach T/256 to either side, so these times leave no kink unseen.
    for t in timesOf case 512 do
        Validation.require
            key
            (Manufactured.isSmoothInTime case f t)
            $"its rate cannot be derived at t = {Text.number t}. It must be finite and smooth in t, also just outside [0, end], and change slowly within end/100."

    for t in times do
        match Manufactured.tryResolve case f t with
        | Some(series, _) -> requireNonnegative key case f t series
        | None ->
            Input.refuseKey
                key
                $"it is too fine to derive a forcing: at t = {Text.number t}, {Manufactured.highestMode} Fourier modes a side do not give it to round-off. It must have no kink, and no narrow feature."

/// A frame's errors at its nodes.
let errorsOf (plus: Solution, minus: Solution) (frame: Groma.Solver.Frame) : Remark =
    let errors =
        [ for exact, found in [ plus, frame.Plus; minus, frame.Minus ] ->
              Floats.subtract found (Floats.onMesh frame.N (exact frame.Time)) ]

    let worse (norm: float[] -> float) = Floats.largest (List.map norm errors)

    Remark.ErrorAgainstExact(
        worse Floats.maxAbs,
        worse Floats.meanAbs,
        worse Floats.rootMeanSquare,
        worse (Floats.density frame.N 0.0 >> Floats.meanAbs)
    )
