/// On the torus no cell is special, so data shifted by whole cells should give the shifted answer. A scheme that treats its
/// first and last cells apart still converges, so this is a remark unless the scheme promises it.
module internal Groma.Verification.ShiftTrial

open System

let private n, alongX1, alongX2 = 16, 5, 3

let private shifted (field: float[]) = Floats.onNodes n (fun i j -> field.[(j + alongX2) % n * n + (i + alongX1) % n])

/// The phases leave no symmetry, and so no tie in a limiter that round-off could decide. Both species move both ways.
let private cases (solver: Solver) =
    let wave (size: float) (p1: float) (p2: float) (phase: float) =
        Floats.onMesh n (fun x1 x2 -> size * sin (2.0 * Math.PI * (p1 * x1 + p2 * x2) + phase))

    let plus = Array.map2 (+) (wave 0.07 1.0 1.0 0.4) (wave 0.013 2.0 -1.0 1.3)
    let minus = Array.map2 (+) (wave 0.05 1.0 -2.0 2.1) (wave 0.017 2.0 1.0 0.7)
    let scheme, steps = solver.Scheme, 6
    let gain = max 1.0 (4.0 * (Model.kernelFor solver n 4).Peak)

    let ofTerms =
        Model.extraSpeed solver { Cases.blank with N = n; Plus = Field.Nodes plus; Minus = Field.Nodes minus }

    let dt = min scheme.CourantLimit (min 0.5 scheme.Stiffness) / float n / (gain + ofTerms)

    [ for name, move in [ "Data to be shifted", id; $"Data shifted by {alongX1} and {alongX2} cells", shifted ] ->
          { Cases.blank with
              Name = name
              N = n
              M = 4
              Stress = Stress.Formula $"0.3 - 0.7*t/{Text.exact (float steps * dt)}"
              Plus = Field.Nodes(move plus)
              Minus = Field.Nodes(move minus)
              End = float steps * dt
              Steps = Steps.Count steps } ]

let private judged (solver: Solver) (gap: float) (allowed: float) =
    let claim = "The gap between the answer to shifted data and the shifted answer"

    let found =
        $"data shifted by {alongX1} and {alongX2} cells give an answer that is {Text.digits 2 gap} from the shifted one"

    if solver.Scheme.PromisesShift then
        Evidence.atMost claim gap allowed
        |> Evidence.withId "shift"
        |> Evidence.otherwise
            $"It breaks {Scheme.ShiftId}, which it promises: {found}."
            "Look at the first and last cells of each row and column: their neighbours must wrap around."
    else
        Evidence.all
            [ Evidence.observed claim gap |> Evidence.withId "shift"
              if not (gap <= allowed) then
                  Evidence.notShown
                      $"that {solver.Name} treats all cells alike, since {found}. Look at its first and last cells" ]

let private tried (solver: Solver) =
    Work.computeLong "Shifted data" 1e6 (fun _ ->
        let both = cases solver

        match Run.together solver both (fun solver -> both |> List.map (Run.measure solver [] (Probe.atEnd id))) with
        | [ plain, last; other, otherLast ] when plain.IsComplete && other.IsComplete ->
            let gap =
                Floats.distance
                    (Array.append (shifted last.Plus) (shifted last.Minus))
                    (Array.append otherLast.Plus otherLast.Minus)

            judged solver gap (plain.Uncertainty + other.Uncertainty)
        | runs -> runs |> List.map fst |> List.find (_.IsComplete >> not) |> Evidence.run)

let work (solver: Solver) : Work<Evidence> =
    match solver.Terms.Extra with
    | NonNull extra when (extra.ReadsX1 || extra.ReadsX2) && solver.Scheme.PromisesShift ->
        Input.refuseKey
            ModelTerms.extraStressKey
            $"it varies in space, so no scheme can keep the promise {Scheme.ShiftId}. Leave that out of the promises."
    | NonNull extra when extra.ReadsX1 || extra.ReadsX2 -> Work([], fun _ -> Evidence.empty)
    | _ -> tried solver
