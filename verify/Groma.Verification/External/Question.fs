namespace Groma.Verification

open System
open System.IO
open System.Threading
open PureHDF
open PureHDF.Selections

/// One problem as a solver in another language gets it.
type internal Question =
    {
        M: int
        L: float
        N: int
        Regularisation: Groma.Solver.Regularisation
        Terms: Groma.Solver.ModelTerms
        /// All K + 1 time levels, and the applied stress there.
        Times: float[]
        Applied: float[]
        /// The applied stress at the middle of each step.
        AppliedMid: float[]
        /// The first frame, at index j·N + i.
        Plus: float[]
        Minus: float[]
        Forcing: Groma.Solver.Forcing option
    }

module internal Question =
    /// A frame must fit into one array of bytes.
    let largestMesh: int = 8192

    /// OUT may number every frame.
    let mostSteps: int = FileLimits.frames - 1

    let steps (question: Question) : int = question.Times.Length - 1

    let nodeSteps (question: Question) : float = float (steps question) * float question.N * float question.N

    /// The size of the fields in an OUT that holds every frame.
    let answerBytes (question: Question) : float = 16.0 * float question.Times.Length * float question.Plus.Length

    let forcingBytes (question: Question) : float =
        if question.Forcing.IsSome then
            16.0 * float (2 * steps question + 1) * float question.N * float question.N
        else
            0.0

    let middles (times: float[]) : float[] =
        [| for before, after in Array.pairwise times -> before + (after - before) / 2.0 |]

    /// Refuses a problem that is too large for a call, before its files are made.
    let checkSize (question: Question) : unit =
        let n, stepCount = question.N, steps question

        if n > largestMesh || stepCount > mostSteps then
            Input.refuse (
                $"""N = {n} with {Text.count stepCount "step"} is too much for a solver that is a command: """
                + $"the limits are N = {largestMesh} and {Text.whole mostSteps} steps."
            )

        if forcingBytes question > Limits.trajectoryBytes then
            Input.refuse (
                $"""The forcing of N = {n} with {Text.count stepCount "step"} would take {Text.digits 3 (forcingBytes question / 1e9)} GB """
                + $"in a solver's IN; the limit is {Limits.trajectoryBytes / 1e9} GB."
            )

    /// A solver must not be blamed for the NaN that it was given.
    let private sample (n: int) (name: string) (source: Func<float, float, float, float>) (time: float) =
        let values = Floats.onMesh n (fun x1 x2 -> source.Invoke(time, x1, x2))

        if not (Array.forall Double.IsFinite values) then
            Input.refuse $"The case's forcing must be finite, but {name} is not at t = {Text.number time}."

        values

    /// Writes IN, and its forcing a frame at a time. M is an integer, for Python's range(M); MATLAB code starts with double(M).
    let write (token: CancellationToken) (path: string) (question: Question) : unit =
        let n = uint64 question.N
        let field (values: float[]) = H5Dataset<float[]>(values, fileDims = [| n; n |])
        let file = H5File()
        file.["M"] <- int64 question.M
        file.["L"] <- question.L
        file.["t"] <- question.Times
        file.["a"] <- question.Applied
        file.["a_mid"] <- question.AppliedMid

        file.["symbol"] <-
            field (Groma.Solver.MeshSymbol.Values(question.Regularisation, question.Terms, question.N, question.M))

        file.["viscosity"] <- question.Terms.Viscosity

        if question.Terms.ExtraStress <> "" then
            file.["extra_stress"] <- question.Terms.ExtraStress

        file.["rho_plus"] <- field question.Plus
        file.["rho_minus"] <- field question.Minus

        let deferred =
            match question.Forcing with
            | None -> []
            | Some forcing ->
                [ for ending, times in [ "", question.Times; "_mid", middles question.Times ] ->
                      times,
                      [ for name, source in
                            [ $"forcing_plus{ending}", forcing.Plus; $"forcing_minus{ending}", forcing.Minus ] do
                            let dataset = H5Dataset<float[]>(fileDims = [| uint64 times.Length; n; n |])
                            file.[name] <- dataset
                            dataset, sample question.N name source ] ]

        use stream = new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite)

        try
            use writer = file.BeginWrite(stream, H5WriteOptions(PreferCompactDatasetLayout = false))

            // Both species of one time come together, since a manufactured forcing remembers only its last time.
            for times, species in deferred do
                for k, time in Seq.indexed times do
                    token.ThrowIfCancellationRequested()
                    let frame = HyperslabSelection(3, [| uint64 k; 0UL; 0UL |], [| 1UL; n; n |])

                    for dataset, at in species do
                        writer.Write(dataset, at time, fileSelection = frame)
        with error ->
            // The library writes through reflection, which wraps a full disk in another exception.
            Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(error.GetBaseException())
