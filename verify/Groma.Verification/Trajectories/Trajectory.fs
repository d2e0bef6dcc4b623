namespace Groma.Verification

open System
open Groma.Solver
open PureHDF.VOL.Native

/// Another way to read a file's fields.
type internal Layout =
    {
        /// The file holds [frame, i, j].
        SwapAxes: bool
        /// The file holds ρ + L·x1, not the periodic part.
        RemoveRamp: bool
    }

/// An open trajectory file whose layout has been checked. Fields are read a frame at a time.
[<NoEquality; NoComparison>]
type internal Trajectory =
    {
        N: int
        M: int
        L: float
        Times: float[]
        Applied: float[]
        Steps: int[]
        /// Whether the file gives them. If not, its frames are taken to be consecutive.
        HasStepNumbers: bool
        /// Whether the writer says that its steps differ in length.
        HasUnequalSteps: bool
        /// The scheme that the writer claims.
        Scheme: Scheme
        /// Whether `groma truth` wrote it, so that it has no steps.
        IsTrueSolution: bool
        /// The regularisation that it claims, or else Fejér's. One that cannot be read is refused when it is asked for.
        Regularisation: Lazy<Regularisation>
        /// The terms of the model that it claims, and the name of each that could not be read, with the cause.
        Terms: ModelTerms
        Unread: (string * string) list
        InitialStrain: Lazy<float>
        FieldEpsilon: float
        TimeEpsilon: float
        Frame: Layout -> int -> Frame
        File: IDisposable
    }

    interface IDisposable with
        member this.Dispose() = this.File.Dispose()

module internal Trajectory =
    let plainLayout = { SwapAxes = false; RemoveRamp = false }

    let private meshOf (path: string) (frames: int) (name: string) (field: NativeDataset) =
        match field.Space.Dimensions with
        | [| _; a; b |]
        | [| a; b |] when a = b && a > uint64 Limits.mesh ->
            BadFile.refuse path $"{name} has N = {a}, above the limit of {Limits.mesh}."
        | [| count; a; b |] when a = b && a > 0UL && count = uint64 frames -> int a
        // MATLAB drops a last dimension of 1.
        | [| a; b |] when a = b && a > 0UL && frames = 1 -> int a
        // Octave saves an array of one value as a scalar.
        | [||] when frames = 1 && field.Space.Type = PureHDF.H5DataspaceType.Scalar -> 1
        | shape ->
            let hint =
                match shape with
                | [| a; b; count |] when a = b && count = uint64 frames ->
                    " The frame is the first index in Python and C, and the last in MATLAB, Julia and Fortran."
                | _ -> ""

            BadFile.refuse
                path
                $"{name} must have shape [F, N, N] with F = {frames}, the length of t, but has {Hdf5.shape field}.{hint}"

    let private checkIncreasing (path: string) (name: string) (values: float[]) =
        // A NaN is left for the checks to fail.
        for k in 1 .. values.Length - 1 do
            if values.[k] <= values.[k - 1] then
                let hint = if values.[k] = 0.0 then " Perhaps that value was never written." else ""

                BadFile.refuse
                    path
                    $"{name} must increase, but goes from {Text.exact values.[k - 1]} to {Text.exact values.[k]} at frame {k}.{hint}"

    let private wholeNumber (path: string) (name: string) (value: float) =
        if value = floor value && value >= 0.0 && value <= float Limits.steps then
            int value
        else
            BadFile.refuse path $"{name} must be a whole number from 0 up, but is {Text.exact value}."

    let private arrange (n: int) (l: float) (layout: Layout) (stored: float[]) =
        if layout = plainLayout then
            stored
        else
            let ramp = if layout.RemoveRamp then l / float n else 0.0
            Floats.onNodes n (fun i j -> stored.[if layout.SwapAxes then i * n + j else j * n + i] - ramp * float i)

    /// Groma's own files appear only when they are complete.
    let private fieldOf (path: string) (isOurs: bool) (name: string) (dataset: NativeDataset) =
        let field = Hdf5Field.ofDataset path name dataset
        if isOurs then { field with Zeros = Hdf5Storage.Written } else field

    let private describe (path: string) (file: NativeFile) =
        let number, isFlagged = TrajectorySettings.number path file, TrajectorySettings.isFlagged path file

        let dataset name =
            Hdf5.dataset path file name
            |> Option.defaultWith (fun () ->
                BadFile.refuse path $"the dataset {name} is missing. The file has: {Hdf5.contents path file}.")

        let reals name =
            let found = dataset name
            Hdf5.checkReal path name found
            found

        Hdf5.checkLinks path file
        let isOurs = TrajectorySettings.checkIsOurs path file
        let m, (l, lEpsilon) = wholeNumber path "M" (fst (number "M")), number "L"
        let t = dataset "t"
        let times = Hdf5.vector path "t" t

        if times.Length = 0 then
            BadFile.refuse path "t is empty, so there are no frames."

        let perFrame (name: string) (found: NativeDataset) =
            match Hdf5.vector path name found with
            | values when values.Length = times.Length -> values
            | values -> BadFile.refuse path $"{name} has {values.Length} values, but t has {times.Length}."

        let a = dataset "a"
        let applied = perFrame "a" a

        let steps =
            Hdf5.dataset path file "step"
            |> Option.map (perFrame "step")
            |> Option.defaultValue (Array.init times.Length float)

        checkIncreasing path "t" times
        checkIncreasing path "step" steps
        let plus, minus = reals "rho_plus", reals "rho_minus"
        let n = meshOf path times.Length "rho_plus" plus

        if meshOf path times.Length "rho_minus" minus <> n then
            BadFile.refuse path $"rho_plus has shape {Hdf5.shape plus}, but rho_minus has {Hdf5.shape minus}."

        if m < 1 || m > n then
            BadFile.refuse path $"M = {m}, but the scheme needs 1 ≤ M ≤ N = {n}."

        if not (l > 0.0 && Double.IsFinite l) then
            BadFile.refuse path $"L must be positive and finite, but is {Text.exact l}."

        let numbers = Array.map (wholeNumber path "step") steps
        let plus, minus = fieldOf path isOurs "rho_plus" plus, fieldOf path isOurs "rho_minus" minus
        let readFrame field k = lock file (fun () -> BlankFrames.read path l applied field k)

        for field in [ plus; minus ] do
            Hdf5Field.checkTouched path times.Length field
            // A run that was cut short is refused now, and not after hours of judging.
            readFrame field (times.Length - 1) |> ignore

        BlankFrames.checkFirstFrame path l times.Length [ plus; minus ]
        let terms, viscosityEpsilon, unread = TrajectorySettings.terms path file

        { N = n
          M = m
          L = l
          Times = times
          Applied = applied
          Steps = numbers
          HasStepNumbers = (Hdf5.dataset path file "step").IsSome
          HasUnequalSteps = isFlagged TrajectoryWriter.UnequalSteps
          Scheme = TrajectorySettings.scheme path file
          IsTrueSolution = isOurs && Hdf5.text file TrajectoryWriter.Scheme = Some TrajectoryWriter.TrueSolution
          Regularisation = lazy (lock file (fun () -> TrajectorySettings.regularisation path file))
          Terms = terms
          Unread = unread
          InitialStrain =
            lazy
                (match Hdf5.attribute path file TrajectoryWriter.InitialStrain with
                 | Some(strain, _) -> strain
                 | None -> 0.0)
          FieldEpsilon = max plus.Epsilon minus.Epsilon
          TimeEpsilon =
            List.max [ lEpsilon; viscosityEpsilon; Hdf5Numbers.epsilonOf t.Type; Hdf5Numbers.epsilonOf a.Type ]
          Frame =
            fun layout k ->
                Frame(
                    numbers.[k],
                    times.[k],
                    applied.[k],
                    n,
                    arrange n l layout (readFrame plus k),
                    arrange n l layout (readFrame minus k)
                )
          File = file }

    let read (path: string) : Trajectory =
        let file = Hdf5File.openFile path

        try
            Hdf5File.guarded path "the file" (fun () -> describe path file)
        with _ ->
            file.Dispose()
            reraise ()
