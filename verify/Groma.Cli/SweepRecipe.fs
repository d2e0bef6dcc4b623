namespace Groma.Cli

open Groma.Verification

/// All that a sweep is made from. A shard carries it, so that the merge can make the same study.
[<NoEquality; NoComparison>]
type internal SweepRecipe =
    { Source: CaseSource
      Axes: (Parameter * int list) list
      Varied: (string * float list) list
      Against: Against option
      Expectation: Expectation option
      Solver: SolverChoice }

module internal SweepRecipe =
    let parameters = [ "--N", Parameter.N; "--M", Parameter.M; "--steps", Parameter.Steps ]
    let references = [ "truth", Against.Truth; "real-model", Against.RealModel ]
    let private nameIn (names: (string * 'T) list) (value: 'T) = names |> List.find (snd >> (=) value) |> fst

    /// JSON has no infinity, so an exact expectation is a flag. The identity holds the hashes of any files of data.
    type private Stored =
        {| Case: string
           Identity: string
           Settings: {| Name: string; Text: string |} list
           Axes: {| Parameter: Parameter; Levels: int list |} list
           Varied: {| Name: string; Values: float list |} list
           Against: string option
           IsExact: bool
           Expectation: Expectation option
           Solver: SolverChoice |}

    let private identity (recipe: SweepRecipe) =
        let read = CaseReader.read (GridStudy.first recipe.Varied recipe.Source)
        Text.sha256 (CaseFile.writeWith read.Terms read.Case)

    let write (recipe: SweepRecipe) : string =
        let stored: Stored =
            {| Case = CaseSource.canonical recipe.Source
               Identity = identity recipe
               Settings = [ for name, text in recipe.Source.Settings -> {| Name = name; Text = text |} ]
               Axes = [ for parameter, levels in recipe.Axes -> {| Parameter = parameter; Levels = levels |} ]
               Varied = [ for name, values in recipe.Varied -> {| Name = name; Values = values |} ]
               Against = Option.map (nameIn references) recipe.Against
               IsExact = recipe.Expectation = Some Expectation.exact
               Expectation = recipe.Expectation |> Option.filter ((<>) Expectation.exact)
               Solver = recipe.Solver |}

        Json.write stored

    let read (text: string) : SweepRecipe =
        let stored = Json.read<Stored> Shards.fileName text

        let recipe =
            { Source =
                { CaseSource.ofText Shards.fileName stored.Case with
                    Settings = [ for one in stored.Settings -> one.Name, one.Text ] }
              Axes = [ for axis in stored.Axes -> axis.Parameter, axis.Levels ]
              Varied = [ for one in stored.Varied -> one.Name, one.Values ]
              Against = stored.Against |> Option.map (fun name -> (Map references).[name])
              Expectation = if stored.IsExact then Some Expectation.exact else stored.Expectation
              Solver = stored.Solver }

        if identity recipe <> stored.Identity then
            Input.refuse "The numbers in a file of initial data have changed since the shards ran."

        recipe

    let private options (recipe: SweepRecipe) =
        [ yield! CaseChoice.settingWords recipe.Source
          for name, values in recipe.Varied do
              yield! [ "--vary"; $"""{name}={String.concat "," (List.map Text.exact values)}""" ]
          for parameter, levels in recipe.Axes do
              yield! [ nameIn parameters parameter; String.concat "," (List.map string levels) ]
          if recipe.Against.IsSome then
              yield! [ "--against"; nameIn references recipe.Against.Value ]
          match Option.map Demand.Of recipe.Expectation with
          | Some Demand.Exact -> yield! [ "--expect"; "exact" ]
          | Some(Demand.Order(order, window)) -> yield! [ "--expect"; Text.exact order; "--within"; Text.exact window ]
          | Some(Demand.AtLeast(order, slack)) ->
              yield! [ "--at-least"; Text.exact order; "--within"; Text.exact slack ]
          | _ -> ()
          yield! SolverChoice.words recipe.Solver ]

    let private requestOf (solver: Solver) (recipe: SweepRecipe) : SweepRequest =
        { Solver = solver
          Axes = recipe.Axes
          Varied = recipe.Varied
          Against = recipe.Against
          Expectation = recipe.Expectation }

    let private studyOf (solver: Solver) (recipe: SweepRecipe) =
        match recipe.Varied, recipe.Axes with
        | [], [] -> Input.refuse "A sweep needs --N, --M, --steps or --vary."
        | [], _ -> Refinement.study (requestOf solver recipe) (Experiment.ofSource recipe.Source)
        | _ -> GridStudy.study (requestOf solver recipe) recipe.Source

    /// The study with, in each remedy, the demand that its own solutions meet.
    let private withTriedFlags (hasFile: bool) (solver: Solver) (recipe: SweepRecipe) (study: Study) =
        let attempt (outputs: JobOutput list) (claims: (string * Shown) list) : TriedFlags.Trial option =
            let trial (expectation: Expectation) (flag: string) : TriedFlags.Trial =
                let changed = { recipe with Expectation = Some expectation }

                { Tables = ((studyOf solver changed).Conclude.Value outputs).Convergence
                  FlagFor = fun _ -> flag
                  Command =
                    if hasFile then
                        Some(Text.commandLine ("groma" :: "sweep" :: recipe.Source.Path :: options changed))
                    else
                        None }

            match List.distinct (List.map snd claims), Option.map Demand.Of recipe.Expectation with
            | [ Shown.Exact ], _ -> Some(trial Expectation.exact "--expect exact")
            | [ Shown.LowerBound order ], Some(Demand.Order(_, window)) ->
                Some(trial (Expectation.atLeastWithin order window) $"--at-least {Text.exact order}")
            | _ -> None

        let conclude (outputs: JobOutput list) =
            let found = study.Conclude.Value outputs
            { found with Convergence = TriedFlags.add (attempt outputs) found.Convergence }

        { study with Conclude = Some conclude }

    /// The files that its study will write at the top of the output folder.
    let files (recipe: SweepRecipe) : string list =
        [ if not recipe.Varied.IsEmpty then GridTables.runsName
          if not (GridStudy.seedsOf recipe.Varied recipe.Source).IsEmpty then
              GridTables.ensembleName ]

    /// Merged shards have no case file to name in a command.
    let plan (hasFile: bool) (recipe: SweepRecipe) : Plan =
        let solver = SolverChoice.toSolver recipe.Solver
        let study = studyOf solver recipe |> withTriedFlags hasFile solver recipe
        Recipes.create study.Name ("sweep" :: recipe.Source.Path :: options recipe) [ "sweep"; write recipe ] [ study ]

    /// The plan of any command's shards.
    let ofShards (record: ShardRecord) : Plan =
        match record.Recipe with
        | [ "sweep"; text ] -> plan false (read text)
        | _ -> Recipes.ofShards record
