/// From a scheme to what the judge holds a run to.
module internal Groma.Verification.Promises

open Groma.Solver

/// The catalogue's checks among the given ones take the scheme's form. A user's own stay as they are.
let private inFormOf (scheme: Scheme) (kernel: MeshKernel) (check: Check) =
    let promise (id: string) = scheme.Promised |> List.filter (fun own -> own.Id = id)

    match promise check.Id with
    | _ when not (Catalogue.includes check) -> [ check, Standing.Own ]
    | _ when scheme.IsOfPaper && kernel.IsOfPaper -> [ check, Standing.OfPaper ]
    | [] when check.Id = Catalogue.courant.Id -> [ SchemeChecks.courant scheme.Limit, Standing.Waived ]
    | [] -> [ check, Standing.Waived ]
    | own ->
        // Checks of the scheme's own are a part of its step, so they come with the residual.
        let isOwn (one: Check) = Catalogue.all |> List.forall (fun listed -> listed.Id <> one.Id)
        let further = if check.Id = Catalogue.residual.Id then List.filter isOwn scheme.Promised else []
        [ for one in own @ further -> one, Standing.Promised ]

let terms (scheme: Scheme) (kernel: MeshKernel) (checks: Check list) : Terms =
    let held = List.collect (inFormOf scheme kernel) checks

    let ours =
        [ for check, standing in held do
              if not standing.IsOwn then check.Id ]

    let byId (find: string -> string option) =
        Map
            [ for id in ours do
                  match find id with
                  | Some text -> id, text
                  | None -> () ]

    let ruledOut = byId (ModelNeeds.obstacle kernel)
    let forms = byId (ModelNeeds.otherForm kernel) |> Map.filter (fun id _ -> not (ruledOut.ContainsKey id))

    let restated (check: Check, standing: Standing) =
        match forms.TryFind check.Id with
        | _ when standing.IsOwn -> check, standing
        | Some form -> { check with Statement = $"{check.Statement} {form}" }, standing
        | None -> check, (if ruledOut.ContainsKey check.Id && standing.IsPromised then Standing.OfPaper else standing)

    // The hypothesis on the weights is checked whenever C is, and whenever a negative symbol has ruled a check out.
    let hasHypothesis =
        not kernel.IsFejer
        && (List.contains Catalogue.courant.Id ours || kernel.IsNegative && not ruledOut.IsEmpty)

    let hypotheses =
        [ if hasHypothesis then
              if kernel.HasOwnKernel then KernelChecks.ownKernel else KernelChecks.weights
          if kernel.Terms.ExtraStress <> "" && not ours.IsEmpty then
              SchemeChecks.wellPosed ]

    { Checks = List.map restated held @ [ for check in hypotheses -> check, Standing.Promised ]
      RuledOut = ruledOut
      Restated = ours |> List.filter forms.ContainsKey
      Waivers = Map scheme.Waived
      Limit = scheme.Limit
      Equation =
        match scheme.Known, scheme.Definition with
        | Some _, Some definition when kernel.Terms.ChangesStep ->
            DefinedStep.equationWithin Upwind.withoutDefect definition
        | Some known, _ -> known.Equation
        | None, Some definition when scheme.HasResidual && List.contains Catalogue.residual.Id ours ->
            DefinedStep.equation definition
        | None, _ -> UnknownStep.equation
      Occasional =
        match scheme.Known with
        | Some known -> known.Occasional
        | None -> Map.empty
      IsProven = scheme.IsKnown }

/// None if the scheme's step is not known.
let replay (scheme: Scheme) (brief: Brief) (team: WorkerTeam) (gaps: Gaps) : Replay option =
    match scheme.Known, scheme.Definition with
    | Some known, _ when not brief.Kernel.Terms.ChangesStep ->
        Some(Replay(brief, lazy (known.Marcher brief team), gaps))
    | _, Some definition -> Some(Replay(brief, lazy (DefinedStep.marcher definition brief team), gaps))
    | _, None -> None

let cross (replay: Replay option) (before: Frame) (after: Frame) : Crossing =
    match replay with
    | Some replay -> replay.Cross(before, after)
    | None -> Crossing.Undecided 0.0
