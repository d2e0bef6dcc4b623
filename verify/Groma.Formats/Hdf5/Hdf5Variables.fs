/// How Octave and MATLAB keep a variable in an HDF5 file.
module internal Groma.Formats.Hdf5Variables

open System
open PureHDF
open PureHDF.VOL.Native

let private refuseEmpty (path: string) (name: string) = BadFile.refuse path $"{name} is empty."

let private refuseText (path: string) (name: string) = BadFile.refuse path $"{name} is text or an object, not numbers."

/// MATLAB stores the sizes of an empty array, and the codes of text and objects, as if they were the values.
let checkMatlab (path: string) (name: string) (dataset: NativeDataset) : unit =
    for found in dataset.Attributes() do
        match found.Name with
        | "MATLAB_empty" -> refuseEmpty path name
        | "MATLAB_object_decode" -> refuseText path name
        // 1 marks a logical, and 2 characters.
        | "MATLAB_int_decode" when Hdf5Numbers.ofAttribute path name found <> [| 1.0 |] -> refuseText path name
        | _ -> ()

let isOctaveVariable (group: IH5Group) : bool = group.AttributeExists "OCTAVE_NEW_FORMAT"

let private isOctaveText (group: IH5Group) =
    group.LinkExists "type" && group.Dataset("type").Read<string>().Contains "string"

/// Octave keeps text as bytes, and MATLAB as UTF-16 codes; others as a string.
let text (variable: IH5Object) : string option =
    match variable with
    | :? IH5Group as group when isOctaveText group ->
        Some(Text.Encoding.UTF8.GetString(group.Dataset("value").Read<byte[]>()))
    | :? IH5Dataset as codes when codes.AttributeExists "MATLAB_int_decode" && codes.Type.Size = 2 ->
        Some(String(Array.map char (codes.Read<uint16[]>())))
    | :? IH5Dataset as words when
        words.Type.Class = H5DataTypeClass.String || words.Type.Class = H5DataTypeClass.VariableLength
        ->
        Some(words.Read<string>())
    | _ -> None

/// Octave's `save -hdf5` makes a group of each variable, with the numbers in its dataset `value`.
let octaveValue (path: string) (name: string) (group: IH5Group) : NativeDataset =
    match (if group.LinkExists "value" then group.Get "value" else group :> IH5Object) with
    // In place of no numbers, it stores the sizes.
    | _ when group.AttributeExists "OCTAVE_EMPTY_MATRIX" -> refuseEmpty path name
    | _ when isOctaveText group -> refuseText path name
    | :? NativeDataset as value -> value
    | _ ->
        BadFile.refuse
            path
            $"{name} is not a dataset. Save it as a full array, not as a cell, a struct or a sparse one."

/// Octave stores a range such as 0:K as its base, limit and increment, and its length in this attribute.
let private rangeLength = "OCTAVE_RANGE_NELEM"

let isOctaveRange (dataset: NativeDataset) : bool = dataset.AttributeExists rangeLength

let octaveRange (path: string) (name: string) (dataset: NativeDataset) : float[] =
    let length =
        Array.exactlyOne (Hdf5Numbers.ofAttribute path $"the length of {name}" (dataset.Attribute rangeLength))

    match Hdf5Internals.address dataset with
    | Some start when dataset.Type.Size = 24 && length <= float FileLimits.frames ->
        let bytes = Hdf5Internals.readBytes dataset start 24UL
        let part (index: int) = BitConverter.ToDouble(bytes, 8 * index)
        // Rounding never takes a range past its limit.
        let within = if part 2 > 0.0 then min (part 1) else max (part 1)
        Array.init (int length) (fun k -> within (part 0 + float k * part 2))
    | _ -> BadFile.refuse path $"{name} is a range that is damaged, or longer than {Text.whole FileLimits.frames}."
