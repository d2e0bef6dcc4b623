namespace Groma.Verification

open Groma.Solver

/// An experiment as a value: independent jobs, and a conclusion drawn from them.
[<NoEquality; NoComparison>]
type Study =
    internal
        {
            Name: string
            Description: string
            Source: string
            Cites: Citation list
            Family: Family option
            /// Whether its failure counts against the statements that it cites.
            CanRefute: bool
            /// Whether it may do without a claim.
            IsExploring: bool
            Seeds: uint64 list
            Jobs: Job list
            /// Studies without which its pass would show too little. They run and are reported beside it.
            Companions: Study list
            /// None for plain runs, which need no conclusion.
            Conclude: (JobOutput list -> Evidence) option
        }

/// Making studies. The stock sweeps have a module of their own.
[<RequireQualifiedAccess>]
module Study =
    let internal ofJob (job: Job) : Study =
        { Name = job.Name
          Description = ""
          Source = ""
          Cites = []
          Family = None
          CanRefute = true
          IsExploring = false
          Seeds = []
          Jobs = [ job ]
          Companions = []
          Conclude = None }

    /// Work whose result is evidence. It passes if all its runs do, and all of one or more claims.
    let define (name: string) (work: Work<Evidence>) : Study =
        { Name = name
          Description = ""
          Source = ""
          Cites = []
          Family = Recovered.family name
          CanRefute = true
          IsExploring = false
          Seeds = []
          Jobs = work.Jobs
          Companions = []
          Conclude = Some work.Read }

    /// Puts it under a heading, which it shares with others in the report. Its name becomes "heading: name".
    /// A single run stays among the single runs.
    let within (heading: string) (study: Study) : Study =
        if System.String.IsNullOrWhiteSpace heading then
            Input.refuse $"The heading of {Text.excerpt study.Name} is empty."

        { study with
            Name = $"{heading}: {study.Name}"
            Family = Some { Family.Heading = heading; Name = study.Name } }

    /// A sentence or two for the report: what is done, and what is expected.
    let describe (description: string) (study: Study) : Study = { study with Description = description }

    /// The statements of the paper that it tests, such as "Theorem 2, Proposition 3", for the traceability table.
    let testing (statements: string) (study: Study) : Study =
        { study with
            Source = statements
            Cites = Recovered.citations statements
            CanRefute = true }

    /// The same for a study that can fail for other reasons too: only its pass counts for the statements.
    let supporting (statements: string) (study: Study) : Study = { testing statements study with CanRefute = false }

    /// Lets a study only look. If it claims nothing, the report says so, and the exit code is 0. A run or a claim that does not
    /// pass counts as ever.
    let exploring (study: Study) : Study = { study with IsExploring = true }

    /// Records the seeds of its random choices with the results.
    let withSeeds (seeds: uint64 list) (study: Study) : Study = { study with Seeds = seeds }

    /// Refuses bad input to a study, as Groma does: one line, and exit code 2.
    let refuse (cause: string) : 'T = Input.refuse cause

    /// A job whose data come from its study, and not from the user. If they are refused, the job crashes.
    let private withOwnData (job: Job) =
        { job with
            Cases =
                fun () ->
                    try
                        job.Cases()
                    with Input.Refused _ ->
                        []
            Run =
                fun context ->
                    try
                        job.Run context
                    with Input.Refused cause ->
                        failwith
                            $"The study's own data were refused, so the fault is in the code that prepares them: {cause}" }

    /// Studies whose data are their own, and no user's input. If those are refused, the studies fail, and the rest of the
    /// report goes on. The name is for a failure that keeps them from being made at all.
    let selfContained (name: string) (make: unit -> Study list) : Study list =
        let studies =
            try
                make ()
            with Input.Refused cause ->
                [ define name (Work.compute name (fun () -> Input.refuse cause)) ]

        [ for study in studies -> { study with Jobs = List.map withOwnData study.Jobs } ]

    let private ofConvergence (solver: Solver) (more: string) (work: Work<Evidence>) =
        define "Convergence to the true solution" work
        |> within solver.Name
        |> testing (if solver.IsOfPaper then "Theorem 2" else "")
        |> describe
            $"Smooth data that the internal stress drives, against the spectral solution. The errors are those of nodal values and cell means at the end.{more}"

    /// That a solver converges to the spectral solution under internal stress, at its scheme's order if that has one.
    /// A scheme that Groma does not know also solves shifted data.
    let againstTrueSolution (solver: Solver) : Study =
        [ StandardProblem.work solver; if not solver.Scheme.IsKnown then ShiftTrial.work solver ]
        |> Work.all
        |> Work.map Evidence.all
        |> ofConvergence solver ""

    /// With no residual, only convergence shows that a solver solves the model at all, and a given case in particular.
    let internal vouchedFor (solver: Solver) (case: Case option) (study: Study) : Study =
        if solver.Scheme.IsKnown then
            study
        else
            let more = if case.IsSome then " The given case is refined too, and held against its own." else ""

            { study with
                Companions = [ ofConvergence solver more (TrueSolution.inPlaceOfResidual solver case) ] }

    let internal withCompanions (studies: Study list) : Study list =
        studies |> List.collect (fun study -> { study with Companions = [] } :: study.Companions)

    /// One run of a solver under the given checks, shown in full in the report. A scheme that Groma does not know must
    /// also converge to the true solution, of this case too, in a study beside it.
    let ofRun (solver: Solver) (checks: Check list) (case: Case) : Study =
        let request = { RunRequest.Standard with Checks = Some checks; Solver = solver; IsFeatured = true }
        ofJob (Work.requested request Probe.result case).Jobs.Head |> vouchedFor solver (Some case)

    /// The same with Groma's solver.
    let ofCase (checks: Check list) (case: Case) : Study = ofRun Solver.builtIn checks case

    let internal trajectoryName = TrajectoryWriter.FileName

    let internal seriesName = Timeline.FileName

    /// One run that also writes trajectory.h5 and series.csv; with no checks, it says that it checked nothing. The function
    /// says what more there is to say of its last frame.
    let internal withTrajectory (given: RunRequest) (remarksOn: Frame -> Remark list) (case: Case) : Study =
        let solver = given.Solver
        let outline = Run.outline solver case
        TrajectoryWriter.CheckSize outline

        Job.onCase solver outline (fun context prepared ->
            let scratch, name = context.Scratch.Value, trajectoryName
            use writer = new TrajectoryWriter(prepared, solver.Scheme, scratch + ".frames", given.From)

            let request =
                { given with
                    Recorders = [ writer.Recorder ]
                    IsFeatured = true
                    Keep = fun timeline -> Storage.writeAtomically $"{scratch}.{seriesName}" timeline.WriteCsv
                    Explain =
                        fun judgement ->
                            { judgement with
                                Notes = judgement.Notes @ [ for note in writer.Notes -> Remark.Said(note, "") ] } }

            let found, last = Runner.run context request prepared
            let summary = found.Facts.Summary @ (if found.IsComplete then remarksOn last else [])
            let result = { found with Summary = Words.ofRemarks summary; Facts.Summary = summary }
            Storage.writeAtomically $"{scratch}.{name}" (fun file -> writer.Finish(last, file))

            let run =
                match given.From with
                | Some earlier -> Continuation.apply earlier result
                | None -> result

            { JobOutput.Empty with Runs = [ run ]; Attached = [ name; seriesName ] })
        |> ofJob
        |> if given.Checks.IsSome then vouchedFor solver (Some case) else id
