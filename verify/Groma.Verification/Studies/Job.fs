namespace Groma.Verification

open Groma.Solver

/// A part of the model that a case may leave idle.
[<RequireQualifiedAccess>]
type internal Term =
    | Load
    | InternalStress
    /// Another kernel, viscosity or an extra stress, by its name.
    | Own of name: string

/// A run that is not of Groma's tuned solver, and what could have shown that it solves the model.
type internal ForeignRun =
    {
        SolverName: string
        /// What tells two commands of one name apart.
        Identity: string option
        /// Of a built-in scheme. That of a definition shows only that the steps are the definition's.
        HasResidual: bool
        Definition: Judged.DefinitionFacts option
        Model: Judged.ModelFacts option
        /// Those of the model's own terms that no residual vouches for.
        OwnTerms: Term list
        /// The terms of the model that act in it, if it was measured against a truth.
        AgainstTruth: Term list option
    }

/// What one job leaves behind. All of it can be stored, so that jobs can be resumed, and merged from other machines.
[<NoEquality; NoComparison>]
type internal JobOutput =
    {
        Runs: Judged.Run list
        /// What its probes measured, or what it computed, encoded.
        Values: byte[] list
        /// A failure that it found outside its runs.
        Failure: string option
        /// Files for the output folder that the job wrote beside its scratch path, by name.
        Attached: string list
        /// Also those that count for nothing, since what was measured on them may count.
        Foreign: ForeignRun list
    }

    static member Empty: JobOutput = { Runs = []; Values = []; Failure = None; Attached = []; Foreign = [] }

/// A job's output, or the exception that it died of.
type internal JobResult = Result<JobOutput, string>

/// A piece of a study that depends on no other.
[<NoEquality; NoComparison>]
type internal Job =
    {
        Name: string
        /// Its cases, validated: bad input is refused before any job starts.
        Cases: unit -> ResolvedCase list
        /// Lets go of the large data that validating put on the mesh, which its run must then prepare again.
        Release: unit -> unit
        /// In node-steps.
        Cost: float
        /// The part of that which goes into steps on its mesh.
        SteppingCost: float
        /// Its mesh size, which says whether threads help.
        N: int
        /// Whether a second thread helps even on a small mesh, as by solving ahead of the judge.
        RunsAhead: bool
        /// The most memory that it should take, apart from what a user's own code holds.
        Bytes: float
        /// Who computes, if it is a run.
        Solver: Solver option
        Run: Context -> JobOutput
    }

module internal Job =
    /// Room for small arrays, trusted solutions, and the objects that the collector has yet to see.
    let private leastBytes = 2e8

    /// Above the peaks measured on checked runs: the transforms and their tables grow with the share of modes in the
    /// kernel.
    let bytes (scheme: Scheme) (kernel: MeshKernel) : float =
        let n, ofTerms = float kernel.N, (if kernel.Terms.IsPlain then 0.0 else 200.0)

        leastBytes
        + ofTerms * n * n
        + scheme.Expense.Memory * n * n * (170.0 + 170.0 * min 1.0 (2.0 * float (kernel.Highest + 1) / n))

    /// Running out of memory says nothing about a solver, so it is refused like bad input, with the need.
    let withinMemory (job: Job) (action: unit -> 'T) : 'T =
        try
            action ()
        with error when (error.GetBaseException() :? System.OutOfMemoryException) ->
            let gigabytes (bytes: float) = Text.digits 2 (bytes / 1e9)
            let available = float (System.GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
            let need = if job.N > 0 then $"needs about {gigabytes job.Bytes} GB" else "needs more"

            Input.refuse
                $"out of memory: {Text.excerpt job.Name} {need}, and {gigabytes available} GB are available to all jobs at work. Give it more, or use fewer --threads; --resume keeps what is done."

    let usableThreads (threads: int) (job: Job) : int =
        if job.RunsAhead then min threads 2
        elif job.Solver |> Option.forall _.IsBuiltIn then WorkerTeam.SizeFor(job.N, threads)
        else 1

    /// Up to this N a case's data take at most 4 MB, and are always kept.
    let private largestKeptMesh = 512

    /// A job that is one run; what it does with the prepared case is up to the function.
    let onCase (solver: Solver) (outline: Outline) (run: Context -> Prepared -> JobOutput) : Job =
        let case = outline.Case
        let unprepared () = lazy (Prepared.ofOutline outline)
        let kept = ref (unprepared ())
        let resolved = lazy kept.Value.Value.Resolved
        let release () = if case.N > largestKeptMesh then kept.Value <- unprepared ()

        let take () =
            let prepared = kept.Value.Value
            release ()
            prepared

        // Setting up costs about as much as this many node-steps, most of it in smoothing the data.
        let setUp = if (Prepared.quadratureOf solver.Regularisation case).IsNone then 1e5 else 1e7
        // A command is taken to be in an interpreted language.
        let weight =
            solver.Scheme.Expense.Time
            * (if solver.IsCommand then 20.0
               elif solver.Terms.ChangesStep then 4.0
               else 1.0)
        // A manufactured solution's forcing takes dozens of its values at each node.
        let forcing = if case.Forcing.IsSome then 40.0 else 1.0
        let stepping = weight * forcing * outline.ExpectedSteps * float case.N * float case.N

        { Name = case.Name
          Cases = fun () -> [ resolved.Value ]
          Release = release
          Cost = setUp + stepping
          SteppingCost = stepping
          Solver = Some solver
          N = case.N
          RunsAhead = Lookahead.suits 2 solver case && outline.ExpectedSteps >= 1000.0
          Bytes = bytes solver.Scheme outline.Kernel
          Run = fun context -> run context (take ()) }

    /// Work that is not a single run.
    let computing (name: string) (cost: float) (run: Context -> JobOutput) : Job =
        { Name = name
          Cases = (fun () -> [])
          Release = ignore
          Cost = cost
          SteppingCost = 0.0
          N = 0
          RunsAhead = false
          Bytes = leastBytes
          Solver = None
          Run = run }

    /// Its cases, validated, with nothing large left in memory.
    let casesAlone (job: Job) : ResolvedCase list =
        let cases = job.Cases()
        job.Release()
        cases
