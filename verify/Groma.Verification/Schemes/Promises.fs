/// From a scheme to what the judge holds a run to.
module internal Groma.Verification.Promises

open Groma.Solver


/// An unknown step may take a(t) from either end. Its C comes from the stress that it started with, since a step
/// that blows up would otherwise excuse itself.
let private unknownStep (brief: Brief) (_: WorkerTeam) =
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

    { new IEquation with
        member _.Alongside(_, _) = None

        member _.Review(before, frame, now, _) =
            before
            |> Option.map (fun (previous, earlier) ->
                let v, a = earlier.Measures.Stress, frame.AppliedStress
                let outflow = max v.Outflow.Value (max (a + v.Highest) -(a + v.Lowest))

                { Defect = None
                  Courant =
                    { now.Measures.Stress.Outflow with
                        Value = (frame.Time - previous.Time) * float brief.N * outflow }
                  Blend = None
                  Swing = Some(swing previous frame) })

        member _.Doubt = None }

/// The catalogue's checks among the given ones take the scheme's form. A user's own stay as they are.
let private inFormOf (scheme: Scheme) (kernel: MeshKernel) (check: Check) =
    let promise (id: string) = scheme.Promised |> List.filter (fun own -> own.Id = id)

    match promise check.Id with
    | _ when not (Catalogue.includes check) -> [ check, Standing.Own ]
    | _ when scheme.IsOfPaper && kernel.IsFejer -> [ check, Standing.OfPaper ]
    | [] when check.Id = Catalogue.courant.Id -> [ SchemeChecks.courant scheme.Limit, Standing.Waived ]
    | [] -> [ check, Standing.Waived ]
    | own ->
        let guard = if check.Id = Catalogue.residual.Id then promise CheckNames.guard else []
        [ for one in own @ guard -> one, Standing.Promised ]

let terms (scheme: Scheme) (kernel: MeshKernel) (checks: Check list) : Terms =
    let held = List.collect (inFormOf scheme kernel) checks

    let ours =
        [ for check, standing in held do
              if not standing.IsOwn then check.Id ]

    let byId (find: string -> string option) =
        Map
            [ for id in ours do
                  for text in Option.toList (find id) -> id, text ]

    let ruledOut = byId (KernelNeeds.obstacle kernel)
    let forms = byId (KernelNeeds.otherForm kernel) |> Map.filter (fun id _ -> not (ruledOut.ContainsKey id))

    let restated (check: Check, standing: Standing) =
        match forms.TryFind check.Id with
        | _ when standing.IsOwn -> check, standing
        | Some form -> { check with Statement = $"{check.Statement} {form}" }, standing
        | None -> check, (if ruledOut.ContainsKey check.Id && standing.IsPromised then Standing.OfPaper else standing)

    // The hypothesis on the weights goes with the one on the steps, and with whatever it has ruled out.
    let hasHypothesis =
        not kernel.IsFejer
        && (List.contains Catalogue.courant.Id ours || kernel.IsNegative && not ruledOut.IsEmpty)

    { Checks = List.map restated held @ [ if hasHypothesis then KernelChecks.weights, Standing.Promised ]
      RuledOut = ruledOut
      Restated = ours |> List.filter forms.ContainsKey
      Waivers = Map scheme.Waived
      Limit = scheme.Limit
      Equation = scheme.Known |> Option.map _.Equation |> Option.defaultValue unknownStep
      HasNoResidual = not scheme.IsKnown }

/// None if the scheme's step is not known.
let replay (scheme: Scheme) (brief: Brief) (team: WorkerTeam) (gaps: Gaps) : Replay option =
    scheme.Known |> Option.map (fun known -> Replay(brief, lazy (known.Marcher brief team), gaps))

let cross (replay: Replay option) (before: Frame) (after: Frame) : Crossing =
    match replay with
    | Some replay -> replay.Cross(before, after)
    | None -> Crossing.Undecided 0.0
