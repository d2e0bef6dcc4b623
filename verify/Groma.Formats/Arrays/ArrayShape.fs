/// What every kind of array file has to satisfy, before its values are read.
module internal Groma.Formats.ArrayShape

/// One 2D array among those of a file.
type Slice = { Frames: int; Frame: int; Rows: int; Columns: int }

let checkSides (path: string, what: string) (rows: uint64) (columns: uint64) : unit =
    if rows = 0UL || columns = 0UL then
        BadFile.refuse path $"{what} holds no numbers."

    if max rows columns > uint64 FileLimits.side then
        BadFile.refuse
            path
            $"{what} has a side of {max rows columns} values, above the limit of {Text.whole FileLimits.side}."

let checkNoFrame (path: string, what: string) (frame: int option) : unit =
    if frame.IsSome then
        BadFile.refuse path $"{what} is a single 2D array, so it has no frames. Leave out frame."

let private chosenFrame (path: string, what: string) (frames: int) (frame: int option) =
    match frame with
    | None when frames = 1 -> 0
    | None ->
        BadFile.refuse
            path
            $"{what} has {Text.whole frames} frames. Choose one: frame = 0 is the first, and frame = -1 the last."
    | Some index when index >= -frames && index < frames -> if index < 0 then frames + index else index
    | Some index ->
        BadFile.refuse
            path
            $"""{what} has {Text.count frames "frame"}, so frame must be from {-frames} to {frames - 1}, but is {index}."""

/// Messages name the path, and what in the file holds the array.
let slice (path: string, what: string) (shape: uint64[]) (frame: int option) : Slice =
    match shape with
    | [| rows; columns |] ->
        checkSides (path, what) rows columns
        checkNoFrame (path, what) frame
        { Frames = 1; Frame = 0; Rows = int rows; Columns = int columns }
    | [| 0UL; _; _ |] -> BadFile.refuse path $"{what} holds no numbers."
    | [| frames; _; _ |] when frames > uint64 FileLimits.frames ->
        BadFile.refuse path $"{what} has {frames} frames, above the limit of {Text.whole FileLimits.frames}."
    | [| frames; rows; columns |] ->
        checkSides (path, what) rows columns

        { Frames = int frames
          Frame = chosenFrame (path, what) (int frames) frame
          Rows = int rows
          Columns = int columns }
    | _ ->
        BadFile.refuse path $"{what} must have shape [N, N] or [F, N, N], but has [{Text.list (Seq.map string shape)}]."
