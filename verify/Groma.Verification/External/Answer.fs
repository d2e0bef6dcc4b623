namespace Groma.Verification

open System
open System.IO
open PureHDF
open PureHDF.VOL.Native

/// The frames that a solver wrote for one problem.
[<NoEquality; NoComparison>]
type internal Answer =
    {
        /// The step of each frame. They ascend from 0 to the last.
        Steps: int[]
        FieldEpsilon: float
        /// Reads ρ⁺ and ρ⁻ of a frame into fresh arrays, or raises an InputException.
        Fields: int -> float[] * float[]
    }

/// Reading OUT.
module internal Answer =
    let private refuse (path: string) (cause: string) = BadFile.refuse path cause

    /// OUT is a temporary file, so neither its path nor a mended copy of it is of any use.
    let private reworded (path: string) (read: unit -> 'T) =
        try
            Hdf5File.guarded path "the file" read
        with :? BadFileException as error ->
            let remedy =
                if error.IsMendable then
                    " Write plain datasets, without chunks or links, and close the file."
                else
                    ""

            Input.refuse $"The solver's OUT cannot be used: {Text.oneLine error.Cause}{remedy}"

    /// Programs drop dimensions of 1, or add them.
    let private squeezed (sizes: uint64 seq) = sizes |> Seq.filter ((<>) 1UL) |> List.ofSeq

    let private frameCount (path: string) (question: Question) (name: string) (field: NativeDataset) =
        let n, sizes = uint64 question.N, field.Space.Dimensions

        let refuseShape (hint: string) =
            refuse path $"{name} must have shape [F, {n}, {n}] for F frames, but has {Hdf5.shape field}{hint}."

        match squeezed sizes with
        | [] when n = 1UL -> 1UL
        | [ count ] when n = 1UL -> count
        | [ count; a; b ] when a = n && b = n && sizes.[0] = count -> count
        | [ a; b ] when a = n && b = n && (sizes.Length = 2 || sizes.[0] = 1UL) -> 1UL
        | [ a; b; _ ] when a = n && b = n ->
            refuseShape ": the frame comes first in Python and C, and last in MATLAB, Octave, Julia and Fortran"
        | _ -> refuseShape ""

    let private stepsOf (path: string) (last: int) (frames: uint64) (stored: float[] option) =
        let all = $"""{Text.count last "step"} make {last + 1}"""
        let has = if frames = 1UL then "it has 1 frame" else $"it has {frames} frames"

        match stored with
        | None when frames = uint64 last + 1UL -> [| 0..last |]
        | None when frames = uint64 last ->
            refuse path $"{has}, but {all}: the first frame, as given in IN, counts too."
        | None when frames > uint64 last -> refuse path $"{has}, but {all}: t[0] is the time of the first frame."
        | None -> refuse path $"{has}, but {all}: write them all, or add a dataset step that numbers those written."
        | Some values when uint64 values.Length <> frames ->
            refuse path $"""{has}, but step has {Text.count values.Length "value"}."""
        | Some [||] -> refuse path "it has no frames."
        | Some values ->
            for before, after in Array.pairwise values do
                if not (before < after && after = floor after) then
                    refuse
                        path
                        $"step must ascend in whole numbers, but goes from {Text.exact before} to {Text.exact after}."

            match values.[0], Array.last values - float last with
            | 0.0, 0.0 -> Array.map int values
            | 1.0, 1.0 -> values |> Array.map (fun step -> int step - 1)
            | first, _ ->
                refuse
                    path
                    ($"step must run from 0 to {last}, so that the first and the last frame are there, "
                     + $"but runs from {Text.exact first} to {Text.exact (Array.last values)}.")

    let private fieldOf (path: string) (question: Question) (name: string) (dataset: NativeDataset) =
        let field = Hdf5Field.ofDataset path name dataset

        if question.N = 1 then
            let values = Hdf5.vector path name dataset
            { field with Read = fun frame -> [| values.[frame] |] }
        else
            field

    /// Shapes cannot show that axes are swapped, but the first frame can. Small differences and NaN are the judge's.
    let private checkFirstFrame (path: string) (question: Question) (frames: int) (field: Hdf5Field.Field) given other =
        let n, first = question.N, field.Read 0
        // Half the stored digits: 1.5e-8 of the size for float64. A mix-up of axes or species is far larger.
        let tolerance = sqrt field.Epsilon * (Floats.maxAbs given + question.L)
        let isLike (expected: float[]) (values: float[]) = Floats.distance values expected <= tolerance

        if Array.forall Double.IsFinite first && not (isLike given first) then
            let firstColumns () = Array.init n (field.Read >> Array.chunkBySize n >> Array.map Array.head)

            let hint =
                if isLike given (Floats.onNodes n (fun i j -> first.[i * n + j])) then
                    "it is transposed, so keep the order of the axes that IN has"
                elif isLike other first then
                    "it is that of the other species"
                elif frames = n && isLike given (Array.concat (firstColumns ())) then
                    "the frame comes first in Python and C, and last in MATLAB, Octave, Julia and Fortran"
                else
                    "store a copy of it before the first step"

            refuse path $"the first frame of {field.Name} is not the one given in IN: {hint}."

    let private describe (path: string) (question: Question) (file: NativeFile) =
        let dataset (name: string) =
            match Hdf5.dataset path file name with
            // JLD2 stores a range or a view as a single compound.
            | Some found when found.Type.Class = H5DataTypeClass.Compound && found.Space.Rank > 0uy ->
                refuse path $"{name} holds complex numbers: take the real part of an inverse FFT."
            | Some found ->
                Hdf5.checkReal path name found
                found
            | None ->
                let present = [ for child in Seq.truncate 12 (file.Children()) -> Text.excerpt child.Name ]

                refuse
                    path
                    $"""it has no dataset {name}, but {if present.IsEmpty then "is empty" else Text.list present}."""

        Hdf5.checkLinks path file
        let plus, minus = dataset "rho_plus", dataset "rho_minus"
        let frames = frameCount path question "rho_plus" plus

        if frameCount path question "rho_minus" minus <> frames then
            refuse path $"rho_plus has shape {Hdf5.shape plus}, but rho_minus has {Hdf5.shape minus}."

        let steps =
            Hdf5.dataset path file "step"
            |> Option.map (Hdf5.vector path "step")
            |> stepsOf path (Question.steps question) frames

        let plus, minus = fieldOf path question "rho_plus" plus, fieldOf path question "rho_minus" minus
        let applied = Array.map (Array.get question.Applied) steps
        let stresses = Array.append question.Applied question.AppliedMid
        let reverses = Array.exists (fun a -> a >= 0.0) stresses && Array.exists (fun a -> a <= 0.0) stresses

        // Under a stress that changes sign, uniform densities may be back at zero in any frame. So may forced ones.
        let read (field: Hdf5Field.Field) (given: float[]) =
            if question.Forcing.IsSome || reverses && Array.forall ((=) given.[0]) given then
                field.Read
            else
                BlankFrames.read path question.L applied field

        let readPlus, readMinus = read plus question.Plus, read minus question.Minus
        checkFirstFrame path question steps.Length plus question.Plus question.Minus
        checkFirstFrame path question steps.Length minus question.Minus question.Plus

        // A solver that stopped early leaves its last frames missing or zero, and only the first such zeros look wrong.
        for readFrame in [ readPlus; readMinus ] do
            seq { steps.Length - 1 .. -1 .. 0 } |> Seq.exists (readFrame >> Array.exists ((<>) 0.0)) |> ignore

        { Steps = steps
          FieldEpsilon = max plus.Epsilon minus.Epsilon
          Fields = fun frame -> lock file (fun () -> reworded path (fun () -> readPlus frame, readMinus frame)) }

    /// The answer in a file, which stays open until it is disposed; or a sentence that says what is wrong with it.
    let read (path: string) (question: Question) : Result<Answer * IDisposable, string> =
        let opened () =
            // A named pipe has no length either, and opening it would block.
            if FileInfo(path).Length = 0L then refuse path "the file is empty."

            let file = Hdf5File.openFile path

            try
                describe path question file, file :> IDisposable
            with _ ->
                file.Dispose()
                reraise ()

        try
            Ok(reworded path opened)
        with :? InputException as error ->
            Error error.Message
