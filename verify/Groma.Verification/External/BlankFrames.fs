/// Zeros in an HDF5 file may never have been written. They are also a real state, that of uniform densities, so they are
/// refused only where no run could have left them.
module internal Groma.Verification.BlankFrames

open Groma.Formats.Hdf5Storage
open Groma.Formats.Hdf5Field

/// Reads a frame, and refuses zeros that cannot follow from the frame before.
let read (path: string) (l: float) (applied: float[]) (field: Hdf5Field.Field) (frame: int) : float[] =
    let values = field.Read frame

    if frame > 0 && field.Zeros <> Written && isBlank values then
        let before, what = field.Read(frame - 1), $"frame {frame} of {field.Name}"
        let stresses = [ applied.[frame - 1]; applied.[frame] ]

        if isBlank before then
            if not (List.contains 0.0 stresses) then
                refuse path what "like the one before, under a stress that would move it"
        elif not (isUniform l field before) || stresses = [ 0.0; 0.0 ] then
            refuse path what "after one that is not"

    values

/// Uniform densities stay uniform, so zeros cannot be the start of a run that is uneven one frame later.
let checkFirstFrame (path: string) (l: float) (frames: int) (fields: Hdf5Field.Field list) : unit =
    if frames > 1 && fields |> List.forall (fun field -> field.Zeros <> Written && isBlank (field.Read 0)) then
        for field in fields do
            if not (isUniform l field (field.Read 1)) then
                refuse path $"frame 0 of {field.Name}" "before one that is not uniform"
