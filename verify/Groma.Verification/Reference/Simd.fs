/// The few vector operations that the judge's loops need.
module internal Groma.Verification.Simd

open System
open System.Numerics
open System.Runtime.InteropServices

let inline width () : int = Vector<float>.Count

let inline roundUp (multiple: int) (value: int) : int = (value + multiple - 1) / multiple * multiple

/// Unchecked: callers pad their rows to whole vectors.
let inline load (values: float[]) (index: int) : Vector<float> =
    Vector.LoadUnsafe(&MemoryMarshal.GetArrayDataReference values, unativeint index)

/// One value in every lane; unchecked too.
let inline spread (values: float[]) (index: int) : Vector<float> =
    Vector(Runtime.CompilerServices.Unsafe.Add(&MemoryMarshal.GetArrayDataReference values, index))

let inline store (values: float[]) (index: int) (vector: Vector<float>) : unit =
    vector.StoreUnsafe(&MemoryMarshal.GetArrayDataReference values, unativeint index)

/// These two may drop a NaN; callers keep a sum beside them, which does not.
let inline higher (a: Vector<float>) (b: Vector<float>) : Vector<float> = Vector.MaxNative(a, b)

let inline lower (a: Vector<float>) (b: Vector<float>) : Vector<float> = Vector.MinNative(a, b)

/// sum + a·b.
let inline addProduct (sum: Vector<float>) (a: Vector<float>) (b: Vector<float>) : Vector<float> =
    Vector.MultiplyAddEstimate(a, b, sum)

let inline highest (vector: Vector<float>) : float =
    if width () = 4 then
        Double.MaxNative(Double.MaxNative(vector.[0], vector.[1]), Double.MaxNative(vector.[2], vector.[3]))
    else
        let mutable found = vector.[0]

        for lane in 1 .. width () - 1 do
            found <- Double.MaxNative(found, vector.[lane])

        found

let inline lowest (vector: Vector<float>) : float = -(highest (-vector))
