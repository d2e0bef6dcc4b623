/// What the judge can say of a step whose scheme it has not studied.
module internal Groma.Verification.UnknownStep

open Groma.Solver

/// a(t) is sampled so many times in a step. That finds the peak of a sine with one period a step to 2%.
let private samples = 16

/// An unknown step may take a(t) from either end. Its C comes from the stress that it started with, since a step
/// that blows up would otherwise excuse itself.
let equation (brief: Brief) (team: WorkerTeam) : IEquation =
    let lastChange = ref 0.0

    // Without a(t), an extreme between two frames is taken to be no further off than a moved in the step before.
    let appliedVariation (previous: Frame) (frame: Frame) =
        let change, earlier = abs (frame.AppliedStress - previous.AppliedStress), lastChange.Value
        lastChange.Value <- change

        match brief.Clock with
        | Some clock ->
            Floats.largest
                [ for k in 0 .. samples - 1 ->
                      abs (
                          clock.Applied(System.Double.Lerp(previous.Time, frame.Time, float k / float samples))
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
                  AppliedVariation = Some(appliedVariation previous frame) })

        member _.Doubt = None }
