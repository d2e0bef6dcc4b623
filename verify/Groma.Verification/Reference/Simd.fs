/// The few vector operations that the judge's loops need, in two widths. A loop is written once, as an inline
/// function of Lanes, and called as: if isWide () then loop<Wide, _> … else loop<Portable, _> ….
module internal Groma.Verification.Simd

// For stackalloc, and for static abstract members.
#nowarn "9" "3535"

open System
open System.Numerics
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Runtime.Intrinsics
open System.Runtime.Intrinsics.X86

/// A constant to the JIT, which drops the other branch.
let inline isWide () : bool = Vector512.IsHardwareAccelerated && Avx512F.IsSupported

let inline width () : int = if isWide () then 8 else Vector<float>.Count

let inline roundUp (multiple: int) (value: int) : int = (value + multiple - 1) / multiple * multiple

/// The JIT's first, quick code for vectors is very slow, and F# drops the attribute AggressiveOptimization.
/// But a function with a loop is optimised from its first call if it allocates on the stack.
/// Call this first thing, in the function into which a loop is inlined.
let inline optimiseAtOnce () : unit = NativeInterop.NativePtr.write (NativeInterop.NativePtr.stackalloc<byte> 1) 0uy

/// Unchecked, as are load and store: callers pad their rows to whole vectors.
let inline item (values: Span<float>) (index: int) : float = Unsafe.Add(&MemoryMarshal.GetReference values, index)

let inline load<'V> (values: Span<float>) (index: int) : 'V =
    Unsafe.As<float, 'V>(&Unsafe.Add(&MemoryMarshal.GetReference values, index))

let inline store (values: Span<float>) (index: int) (vector: 'V) : unit =
    let place = &Unsafe.As<float, 'V>(&Unsafe.Add(&MemoryMarshal.GetReference values, index))
    place <- vector

/// Two vectors side by side.
let inline storePair (values: Span<float>) (index: int) (first: 'V) (second: 'V) : unit =
    store values index first
    store values (index + width ()) second

/// Where an element lies at present. It serves only for prefetch, to which a stale address does no harm.
let inline addressOf (values: float[]) (index: int) : nativeint = Marshal.UnsafeAddrOfPinnedArrayElement(values, index)

let inline prefetch (address: nativeint) : unit = if Sse.IsSupported then Sse.Prefetch0(address.ToPointer())

/// Max, Min and Highest may drop a NaN; callers keep a sum beside them, which does not.
type ILanes<'V> =
    static abstract All: float -> 'V
    static abstract Max: 'V * 'V -> 'V
    static abstract Min: 'V * 'V -> 'V
    static abstract Abs: 'V -> 'V
    /// x·y + z.
    static abstract MulAdd: x: 'V * y: 'V * z: 'V -> 'V
    static abstract IfPositive: 'V * yes: 'V * no: 'V -> 'V
    /// A positive normal number is its mantissa, in [1, 2), times two to its exponent.
    static abstract Exponent: 'V -> 'V
    static abstract Mantissa: 'V -> 'V
    static abstract Sum: 'V -> float
    static abstract Highest: 'V -> float

type Lanes<'L, 'V
    when 'L :> ILanes<'V>
    and 'V: (static member (+): 'V * 'V -> 'V)
    and 'V: (static member (-): 'V * 'V -> 'V)
    and 'V: (static member (*): 'V * 'V -> 'V)
    and 'V: (static member (/): 'V * 'V -> 'V)
    and 'V: (static member (~-): 'V -> 'V)> = 'L

/// Eight doubles on AVX-512, which the runtime's preferred vector does not use.
[<Struct>]
type Wide =
    interface ILanes<Vector512<float>> with
        static member All x = Vector512.Create x
        static member Max(x, y) = Vector512.MaxNative(x, y)
        static member Min(x, y) = Vector512.MinNative(x, y)
        static member Abs x = Vector512.Abs x
        static member MulAdd(x, y, z) = Vector512.MultiplyAddEstimate(x, y, z)
        static member Exponent x = Avx512F.GetExponent x
        static member Mantissa x = Avx512F.GetMantissa(x, 0uy)

        [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
        static member IfPositive(x, yes, no) =
            Vector512.ConditionalSelect(Vector512.GreaterThan(x, Vector512.Zero), yes, no)

        [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
        static member Sum x =
            let four = Vector512.GetLower x + Vector512.GetUpper x
            Vector128.Sum(Vector256.GetLower four + Vector256.GetUpper four)

        [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
        static member Highest x =
            let four = Vector256.MaxNative(Vector512.GetLower x, Vector512.GetUpper x)
            let two = Vector128.MaxNative(Vector256.GetLower four, Vector256.GetUpper four)
            Vector128.ToScalar(Vector128.MaxNative(two, Sse2.UnpackHigh(two, two)))

/// The runtime's preferred vector, on any processor.
[<Struct>]
type Portable =
    interface ILanes<Vector<float>> with
        static member All x = Vector x
        static member Max(x, y) = Vector.MaxNative(x, y)
        static member Min(x, y) = Vector.MinNative(x, y)
        static member Abs x = Vector.Abs x
        static member MulAdd(x, y, z) = Vector.MultiplyAddEstimate(x, y, z)
        static member Sum x = Vector.Sum x

        [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
        static member IfPositive(x, yes, no) =
            Vector.ConditionalSelect(Vector.GreaterThan(x, Vector<float>.Zero), yes, no)

        // The last bits of 2⁵² count in ones, so the biased exponent is put there.
        [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
        static member Exponent x =
            let biased = Vector.AsVectorDouble(Vector.ShiftRightLogical(Vector.AsVectorUInt64 x, 52))
            Vector.BitwiseOr(biased, Vector 4503599627370496.0) - Vector(4503599627370496.0 + 1023.0)

        [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
        static member Mantissa x = Vector.BitwiseOr(Vector.AndNot(x, Vector -infinity), Vector 1.0)

        [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
        static member Highest x =
            if Vector<float>.Count = 4 then
                Double.MaxNative(Double.MaxNative(x.[0], x.[1]), Double.MaxNative(x.[2], x.[3]))
            else
                let mutable found = x.[0]

                for lane in 1 .. Vector<float>.Count - 1 do
                    found <- Double.MaxNative(found, x.[lane])

                found

/// The highest lane of running maxima, or NaN if the sum that was kept beside them is.
let inline highestUnlessNaN<'L, 'V when Lanes<'L, 'V>> (maxima: 'V) (sum: 'V) : float =
    if Double.IsNaN('L.Sum sum) then nan else 'L.Highest maxima

/// Transposes a square as wide as a vector. Its rows are the given numbers apart.
let inline transposeSquare (source: Span<float>) (sourceStride: int) (target: Span<float>) (targetStride: int) : unit =
    if Avx.IsSupported && width () % 4 = 0 then
        for down in 0 .. width () / 4 - 1 do
            for across in 0 .. width () / 4 - 1 do
                let from, into = 4 * (down * sourceStride + across), 4 * (across * targetStride + down)
                let a, b = load<Vector256<float>> source from, load<Vector256<float>> source (from + sourceStride)
                let c = load<Vector256<float>> source (from + 2 * sourceStride)
                let d = load<Vector256<float>> source (from + 3 * sourceStride)
                let evenOfAB, oddOfAB = Avx.UnpackLow(a, b), Avx.UnpackHigh(a, b)
                let evenOfCD, oddOfCD = Avx.UnpackLow(c, d), Avx.UnpackHigh(c, d)
                store target into (Avx.Permute2x128(evenOfAB, evenOfCD, 0x20uy))
                store target (into + targetStride) (Avx.Permute2x128(oddOfAB, oddOfCD, 0x20uy))
                store target (into + 2 * targetStride) (Avx.Permute2x128(evenOfAB, evenOfCD, 0x31uy))
                store target (into + 3 * targetStride) (Avx.Permute2x128(oddOfAB, oddOfCD, 0x31uy))
    else
        for row in 0 .. width () - 1 do
            for column in 0 .. width () - 1 do
                target.[column * targetStride + row] <- source.[row * sourceStride + column]
