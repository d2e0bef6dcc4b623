/// Stored bytes as numbers. The library converts no types, and takes any float of 4 or 8 bytes for IEEE 754.
module internal Groma.Formats.Hdf5Numbers

open System
open System.Runtime.InteropServices
open PureHDF
open Groma.Formats.Hdf5Internals

/// No tolerance allows for such storage, and no copy brings the digits back.
let refuseLossy (path: string) (name: string) (storage: string) : 'T =
    BadFile.refuse path $"{name} has lossy storage ({storage}). Write it again as plain float64 or float32."

let private cast<'T when 'T: struct and 'T :> ValueType and 'T: (new: unit -> 'T)> (bytes: byte[]) =
    MemoryMarshal.Cast<byte, 'T>(Span bytes).ToArray()

let private ieeeFields (size: int) = if size = 8 then [ 63; 52; 11; 1023; 0; 52; 2 ] else [ 31; 23; 8; 127; 0; 23; 2 ]

/// Converts the bytes of a type, which it may overwrite; or refuses the type.
let decoder (path: string) (name: string) (kind: IH5DataType) (readBits: unit -> Bits) : byte[] -> float[] =
    let size = kind.Size
    let isSigned () = kind.FixedPoint.IsSigned

    let convert =
        match kind.Class, size with
        | H5DataTypeClass.FloatingPoint, 8 -> cast<float>
        | H5DataTypeClass.FloatingPoint, 4 -> cast<float32> >> Array.map float
        | H5DataTypeClass.FloatingPoint, (1 | 2) -> refuseLossy path name $"float{8 * size}"
        | H5DataTypeClass.FixedPoint, 8 when isSigned () -> cast<int64> >> Array.map float
        | H5DataTypeClass.FixedPoint, 8 -> cast<uint64> >> Array.map float
        | H5DataTypeClass.FixedPoint, 4 when isSigned () -> cast<int32> >> Array.map float
        | H5DataTypeClass.FixedPoint, 4 -> cast<uint32> >> Array.map float
        | H5DataTypeClass.FixedPoint, 2 when isSigned () -> cast<int16> >> Array.map float
        | H5DataTypeClass.FixedPoint, 2 -> cast<uint16> >> Array.map float
        | H5DataTypeClass.FixedPoint, 1 when isSigned () -> cast<sbyte> >> Array.map float
        | H5DataTypeClass.FixedPoint, 1 -> Array.map float
        | other, _ ->
            let hint =
                match other with
                | H5DataTypeClass.Compound ->
                    " Save a Julia range as collect(range), and a complex array as its real part."
                | H5DataTypeClass.Reference ->
                    " Join a list of arrays into one: cat(3, list{:}) in MATLAB, stack(list) in Julia."
                | _ -> ""

            BadFile.refuse
                path
                $"{name} must hold integers, float32 or float64, but its type is {other} of {size} bytes.{hint}"

    let bits = readBits ()

    if bits.Offset <> 0 || bits.Precision <> 8 * size then
        refuseLossy path name $"n-bit: {bits.Precision} of {8 * size} bits"

    if bits.ByteOrder > 1 || not (bits.FloatFields.IsEmpty || bits.FloatFields = ieeeFields size) then
        BadFile.refuse path $"{name} holds floats that are not IEEE 754. Write it again as float64 or float32."

    fun bytes ->
        if bits.ByteOrder = 1 then
            for start in 0..size .. bytes.Length - 1 do
                Array.Reverse(bytes, start, size)

        convert bytes

let ofAttribute (path: string) (name: string) (found: IH5Attribute) : float[] =
    decoder path name found.Type (fun () -> attributeBits found) (attributeBytes found)

let isSingle (kind: IH5DataType) : bool = kind.Class = H5DataTypeClass.FloatingPoint && kind.Size = 4

/// The machine epsilon of a stored type.
let epsilonOf (kind: IH5DataType) : float = pown 2.0 (if isSingle kind then -23 else -52)
