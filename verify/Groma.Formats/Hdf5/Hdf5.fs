/// Numbers out of HDF5 files as other programs write them.
module internal Groma.Formats.Hdf5

open System
open System.Globalization
open System.IO
open PureHDF
open PureHDF.VOL.Native
open Groma.Formats.Hdf5File

/// Julia's Bool is a bit field of one byte, and h5py's an enumeration.
let private isBoolean (kind: IH5DataType) =
    kind.Size = 1 && (kind.Class = H5DataTypeClass.BitField || kind.Class = H5DataTypeClass.Enumerated)

let private oneNumber (path: string) (what: string) (kind: IH5DataType) (values: float[]) =
    match values, Hdf5Numbers.epsilonOf kind with
    // A float32 0.1 was meant as 0.1.
    | [| value |], epsilon when Hdf5Numbers.isSingle kind ->
        float ((float32 value).ToString CultureInfo.InvariantCulture), epsilon
    | [| value |], epsilon -> value, epsilon
    | _ -> BadFile.refuse path $"{what} must be one number, but holds {values.Length}."

/// A root attribute that holds one number, and its epsilon.
let attribute (path: string) (file: NativeFile) (name: string) : (float * float) option =
    let what = $"the attribute {name}"

    guarded path what (fun () ->
        file.Attributes()
        |> Seq.tryFind (fun found -> found.Name = name)
        |> Option.map (fun found ->
            if isBoolean found.Type then
                Array.map float (Hdf5Internals.attributeBytes found)
            else
                Hdf5Numbers.ofAttribute path what found
            |> oneNumber path what found.Type))

/// A root attribute or a variable that holds one string. Anything else of that name is the writer's own affair.
let text (file: NativeFile) (name: string) : string option =
    try
        if file.AttributeExists name then
            Some(file.Attribute(name).Read<string>())
        else
            Hdf5Variables.text (file.Get name)
    with error when not (error :? OutOfMemoryException) ->
        None

/// netCDF and its kin record in attributes that they have packed or rounded the values.
let private checkUnpacked (path: string) (name: string) (dataset: NativeDataset) =
    for found in dataset.Attributes() do
        let differsFrom (neutral: float) = Hdf5Numbers.ofAttribute path $"{found.Name} of {name}" found <> [| neutral |]

        let isPacked =
            match found.Name with
            | "scale_factor" -> differsFrom 1.0
            | "add_offset" -> differsFrom 0.0
            | "least_significant_digit" -> true
            | other -> other.StartsWith("_Quantize", StringComparison.Ordinal)

        if isPacked then
            Hdf5Numbers.refuseLossy path name $"packed, by its attribute {Text.excerpt found.Name}"

/// Refuses links that lead in a circle, which the library would follow until the stack overflows.
let checkLinks (path: string) (file: NativeFile) : unit =
    let whole = Path.GetFullPath path
    let isThisFile (other: string) = Path.GetFullPath(other, nonNull (Path.GetDirectoryName whole)) = whole

    let targets =
        Map
            [ for link in Hdf5Internals.rootLinks file do
                  if Option.forall isThisFile link.File then
                      link.Source, link.Target.TrimStart '/' ]

    let rec circles (hops: int) (name: string) =
        hops > targets.Count || Option.exists (circles (hops + 1)) (targets.TryFind name)

    match Seq.tryFind (circles 0) targets.Keys with
    | Some name -> BadFile.refuse path $"the link {Text.excerpt name} leads in a circle."
    | None -> ()

/// A dataset of the root group, or a variable that Octave saved.
let dataset (path: string) (file: NativeFile) (name: string) : NativeDataset option =
    guarded path $"the dataset {name}" (fun () ->
        let links = H5LinkAccess(Path.GetDirectoryName(Path.GetFullPath path))

        if file.LinkExists(name, links) then
            match file.Get(name, links) with
            | :? NativeDataset as found ->
                let home = Hdf5Internals.fileOf found

                if not (obj.ReferenceEquals(home, file)) then
                    checkLinked path (nonNull home.Path)

                checkUnpacked path name found
                Hdf5Variables.checkMatlab path name found
                Some found
            | :? IH5Group as group when Hdf5Variables.isOctaveVariable group ->
                Some(Hdf5Variables.octaveValue path name group)
            | :? IH5UnresolvedLink as link ->
                let hint = formatHint (string link.Reason)
                BadFile.refuse path $"{name} is a link to nothing that can be read.{hint}"
            | _ -> BadFile.refuse path $"{name} is not a dataset."
        else
            None)

/// The names in the root group, for a message.
let contents (path: string) (file: NativeFile) : string =
    match guarded path "the root group" (fun () -> [ for found in file.Children() -> Text.excerpt found.Name ]) with
    | [] -> "none"
    | names -> Text.list names

/// Comes before any check of the shape, which means little for a range or a list of arrays.
let checkNumbers (path: string) (name: string) (dataset: NativeDataset) : unit =
    Hdf5Storage.decoder path name dataset |> ignore<byte[] -> float[]>

/// Also refuses integers, for a quantity that they could hold only rounded.
let checkReal (path: string) (name: string) (dataset: NativeDataset) : unit =
    checkNumbers path name dataset

    if dataset.Type.Class = H5DataTypeClass.FixedPoint then
        Hdf5Numbers.refuseLossy path name $"{8 * dataset.Type.Size}-bit integers"

let shape (dataset: NativeDataset) : string = "[" + Text.list (Seq.map string dataset.Space.Dimensions) + "]"

/// A dataset of F, 1×F or F×1 numbers.
let vector (path: string) (name: string) (dataset: NativeDataset) : float[] =
    guarded path $"the dataset {name}" (fun () ->
        match dataset.Space.Dimensions |> Array.filter (fun size -> size <> 1UL) with
        | _ when dataset.Space.Type = H5DataspaceType.Null -> [||]
        | _ when Hdf5Variables.isOctaveRange dataset -> Hdf5Variables.octaveRange path name dataset
        | [| 0UL |] -> [||]
        | [| length |] when length > uint64 FileLimits.frames ->
            BadFile.refuse
                path
                $"{name} has {length} values, above the limit of {Text.whole FileLimits.frames} frames."
        | [||]
        | [| _ |] -> Hdf5Storage.reader path name dataset None
        | _ -> BadFile.refuse path $"{name} must be a vector, but has shape {shape dataset}.")

/// A dataset that holds one number, and its epsilon.
let variable (path: string) (file: NativeFile) (name: string) : (float * float) option =
    dataset path file name
    |> Option.map (fun found ->
        if Array.exists ((<>) 1UL) found.Space.Dimensions then
            BadFile.refuse path $"{name} must be one number, but has shape {shape found}."

        if isBoolean found.Type then
            guarded path $"the dataset {name}" (fun () -> Array.map float (found.Read<byte[]>()))
        else
            vector path name found
        |> oneNumber path name found.Type)

/// A reader of the frames of a dataset of F×N×N numbers, or of N×N for a single one.
let frames (path: string) (name: string) (dataset: NativeDataset) : int -> float[] =
    let read = guarded path $"the dataset {name}" (fun () -> Hdf5Storage.reader path name dataset)
    fun frame -> read (if dataset.Space.Rank <= 2uy then None else Some frame)
