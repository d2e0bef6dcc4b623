/// The frames of a dataset. HDF5 does not record which values of allocated storage were written; the others read as zero.
module internal Groma.Formats.Hdf5Field

open System
open System.Numerics.Tensors
open Groma.Formats.Hdf5Storage

[<NoEquality; NoComparison>]
type Field = { Name: string; Zeros: Zeros; Epsilon: float; Read: int -> float[] }

let ofDataset (path: string) (name: string) (dataset: PureHDF.VOL.Native.NativeDataset) : Field =
    { Name = name
      Read = Hdf5.frames path name dataset
      Zeros = zeros path name dataset
      Epsilon = Hdf5Numbers.epsilonOf dataset.Type }

let isBlank (values: float[]) : bool = Array.forall (fun value -> BitConverter.DoubleToInt64Bits value = 0L) values

/// Whether the values agree to half the stored digits: 1.5e-8 of their size for float64, far more than a solver's
/// rounding.
let isUniform (scale: float) (field: Field) (values: float[]) : bool =
    let spread = TensorPrimitives.Max(ReadOnlySpan values) - TensorPrimitives.Min(ReadOnlySpan values)
    spread <= sqrt field.Epsilon * max scale (abs (TensorPrimitives.MaxMagnitude(ReadOnlySpan values)))

let refuse (path: string) (what: string) (why: string) : unit =
    BadFile.refuse
        path
        ($"{what} is all zero {why}, so it seems never to have been written. "
         + "If it was, create the dataset with a fill value of NaN.")

/// Reads a frame without the rest of its run, and refuses zeros that cannot follow from the first frame.
let readAlone (path: string) (field: Field) (frame: int) : float[] =
    let values = field.Read frame

    if frame > 0 && field.Zeros <> Written && isBlank values && not (isUniform 0.0 field (field.Read 0)) then
        refuse path $"frame {frame} of {field.Name}" "after a first one that is not uniform"

    values

let checkTouched (path: string) (frames: int) (field: Field) : unit =
    if field.Zeros = PerhapsUntouched && Seq.forall (field.Read >> isBlank) (seq { 0 .. frames - 1 }) then
        refuse path field.Name "in storage that was set aside at its creation"
