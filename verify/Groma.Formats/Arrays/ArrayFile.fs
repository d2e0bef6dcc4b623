/// A 2D array out of a .npy, HDF5 or text file. The content tells the kind, and the name does not.
module internal Groma.Formats.ArrayFile

open System
open System.IO

/// Files that hold arrays but are not read, by their first bytes.
let private otherKinds =
    let matlab = "Write it with save -v7.3 in MATLAB or save -hdf5 in Octave, or as CSV."

    [ "PK\003\004"B, "a zip archive, such as .npz or .xlsx. Write one array with numpy.save, or as CSV."
      "MATLAB 5.0"B, $"a .mat file older than version 7.3. {matlab}"
      "Octave-1-"B, $"Octave's own binary format. {matlab}"
      [| 0x1Fuy; 0x8Buy |], "compressed with gzip. Unpack it first." ]

let private firstBytes (path: string) =
    if path = "" then BadFile.refuse path "The file name is empty."

    use file = File.OpenRead path

    if not file.CanSeek then
        BadFile.refuse path "this is a pipe, but an array must be in a file."

    use reader = new BinaryReader(file)
    reader.ReadBytes 16

let private ofHdf5 (path: string) (variable: string) (frame: int option) =
    use file = Hdf5File.openFile path

    Hdf5File.guarded path "the file" (fun () ->
        Hdf5.checkLinks path file

        let dataset =
            Hdf5.dataset path file variable
            |> Option.defaultWith (fun () ->
                BadFile.refuse path $"the dataset {variable} is missing. The file has: {Hdf5.contents path file}.")

        Hdf5.checkNumbers path variable dataset
        let slice = ArrayShape.slice (path, variable) dataset.Space.Dimensions frame

        Hdf5Field.readAlone path (Hdf5Field.ofDataset path variable dataset) slice.Frame
        |> Array.chunkBySize slice.Columns)

let private allFinite (path: string) (within: string) (rows: float[][]) =
    for j, row in Array.indexed rows do
        match Array.tryFindIndex (Double.IsFinite >> not) row with
        | None -> ()
        | Some i ->
            BadFile.refuse path $"{within}row {j + 1}, column {i + 1} is {Text.exact row.[i]}, not a finite number."

    rows

/// The rows of a 2D array, indexed [j].[i]; all rows have one length, and every value is finite.
/// The variable names a dataset of an HDF5 file. The frame counts from 0, or from the end if it is negative.
let read (path: string) (variable: string) (frame: int option) : float[][] =
    TextFile.reading path (fun () ->
        let head = firstBytes path
        let startsWith (mark: byte[]) = Array.truncate mark.Length head = mark

        if startsWith Npy.signature then
            allFinite path "" (Npy.read path frame)
        elif Hdf5File.isHdf5 path then
            allFinite path $"in {variable}, " (ofHdf5 path variable frame)
        else
            for mark, kind in otherKinds do
                if startsWith mark then BadFile.refuse path $"this is {kind}"

            let rows = ArrayText.read path
            ArrayShape.checkNoFrame (path, "the text") frame
            rows)
