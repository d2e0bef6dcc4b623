namespace Groma.Verification

open System.IO
open PureHDF

/// One problem as a solver in another language gets it.
type internal Question =
    {
        M: int
        L: float
        N: int
        Regularisation: Groma.Solver.Regularisation
        /// All K + 1 time levels, and the applied stress there.
        Times: float[]
        Applied: float[]
        /// The applied stress at the middle of each step.
        AppliedMid: float[]
        /// The first frame, at index j·N + i.
        Plus: float[]
        Minus: float[]
    }

module internal Question =
    /// So many pairs of paths fit into the command line of every system.
    let mostInOneCall: int = 200

    /// A frame must fit into one array of bytes.
    let largestMesh: int = 8192

    /// OUT may number every frame.
    let mostSteps: int = FileLimits.frames - 1

    let steps (question: Question) : int = question.Times.Length - 1

    let nodeSteps (question: Question) : float = float (steps question) * float question.N * float question.N

    /// The size of the fields in an OUT that holds every frame.
    let answerBytes (question: Question) : float = 16.0 * float question.Times.Length * float question.Plus.Length

    /// Refuses a problem that is too large for a call, before its arrays are made.
    let checkSize (n: int) (stepCount: int) : unit =
        if n > largestMesh || stepCount > mostSteps then
            Input.refuse (
                $"""N = {n} with {Text.count stepCount "step"} is too much for a solver that is a command: """
                + $"the limits are N = {largestMesh} and {Text.whole mostSteps} steps."
            )

    /// Writes IN. M is an integer, for Python's range(M); MATLAB code starts with double(M).
    let write (path: string) (question: Question) : unit =
        let field (values: float[]) = H5Dataset<float[]>(values, fileDims = [| uint64 question.N; uint64 question.N |])
        let file = H5File()
        file.["M"] <- int64 question.M
        file.["L"] <- question.L
        file.["t"] <- question.Times
        file.["a"] <- question.Applied
        file.["a_mid"] <- question.AppliedMid
        file.["symbol"] <- field (question.Regularisation.Symbol(question.N, question.M))
        file.["rho_plus"] <- field question.Plus
        file.["rho_minus"] <- field question.Minus
        use stream = new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite)

        try
            file.Write(stream, H5WriteOptions(PreferCompactDatasetLayout = false))
        with error ->
            // The library writes through reflection, which wraps a full disk in another exception.
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(error.GetBaseException())
