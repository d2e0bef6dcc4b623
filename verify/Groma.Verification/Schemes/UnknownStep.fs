/// What the judge can say of a step whose scheme it has not studied.
module internal Groma.Verification.UnknownStep

open Groma.Solver

/// An unknown step may take a(t) from either end. Its C comes from the stress that it started with, since a step
/// that blows up would otherwise excuse itself.
let equation (brief: Brief) (team: WorkerTeam) : IEquation =
    let lastChange = ref 0.0

    // Without a(t), an extreme between two frames is taken to be no further off than a moved in the step before.
    let swing (previous: Frame) (frame: Frame) =
        let change, earlier = abs (frame.AppliedStress - previous.AppliedStress), lastChange.Value
        lastChange.Value <- change

        match brief.Clock with
        | Some clock ->
            Floats.largest
                [ for k in 0..15 ->
                      abs (
                          clock.Applied(System.Double.Lerp(previous.Time, frame.Time, float k / 16.0))
                          - frame.AppliedStress
                      ) ]
        | None -> change + earlier

    let extra = ExtraStressField.Of(brief.Kernel.Terms, brief.N, brief.L, team)

    // It may take τ from either end too.
    let ofExtra (previous: Frame) (now: Reading) =
        match extra with
        | Some field when field.Formula.ReadsTime ->
            now.Measures.ExtraEffect.With(field.Survey(previous.Time, previous.Plus, previous.Minus)).Outflow
        | _ -> now.Measures.ExtraEffect.Outflow

    { new IEquation with
        member _.Alongside(_, _) = None

        member _.Review(before, frame, now, _) =
            before
            |> Option.map (fun (previous, earlier) ->
                let v, a = earlier.Measures.Stress, frame.AppliedStress
                let outflow = max v.Outflow.Value (max (a + v.Highest) -(a + v.Lowest)) + ofExtra previous now

                { Defect = None
                  Courant =
                    { now.Measures.Stress.Outflow with
                        Value = (frame.Time - previous.Time) * float brief.N * outflow }
                  OwnClaims = []
                  Swing = Some(swing previous frame) })

        member _.Doubt = None }
