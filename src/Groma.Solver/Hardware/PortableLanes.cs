using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Groma.Solver;

/// <summary>The runtime's preferred vector: AVX2, NEON, or software when intrinsics are off.</summary>
internal readonly unsafe struct PortableLanes(Vector<double> value) : ILanes<PortableLanes>
{
    private const int FractionBits = 52;
    private const int ExponentBias = 1023;

    // A small whole number added to this lands in its lowest bits, and AVX2 has no other way to convert one.
    private const double Carrier = 3L << (FractionBits - 1);

    private readonly Vector<double> v = value;

    public static int Count => Vector<double>.Count;

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes operator +(PortableLanes x, PortableLanes y) => new(x.v + y.v);

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes operator -(PortableLanes x, PortableLanes y) => new(x.v - y.v);

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes operator *(PortableLanes x, PortableLanes y) => new(x.v * y.v);

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes operator /(PortableLanes x, PortableLanes y) => new(x.v / y.v);

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes All(double value) => new(new Vector<double>(value));

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes Load(double* source) => new(Vector.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes MultiplyAdd(PortableLanes x, PortableLanes y, PortableLanes z) =>
        new(Vector.MultiplyAddEstimate(x.v, y.v, z.v));

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes Max(PortableLanes x, PortableLanes y) => new(Vector.MaxNative(x.v, y.v));

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes Min(PortableLanes x, PortableLanes y) => new(Vector.MinNative(x.v, y.v));

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes Abs(PortableLanes x) => new(Vector.Abs(x.v));

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes IfPositive(PortableLanes sign, PortableLanes x, PortableLanes y) =>
        new(Vector.ConditionalSelect(Vector.GreaterThan(sign.v, Vector<double>.Zero), x.v, y.v));

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes Straddle(PortableLanes x, PortableLanes y, int lane)
    {
        if (Avx.IsSupported && Count == 4 && lane is >= 1 and <= 3)
        {
            Vector256<double> low = x.v.AsVector256(), high = y.v.AsVector256(), middle = Avx.Permute2x128(low, high, 0x21);
            return new((lane == 2 ? middle : lane == 1 ? Avx.Shuffle(low, middle, 0b0101) : Avx.Shuffle(middle, high, 0b0101)).AsVector());
        }

        InlineArray2<PortableLanes> both = default;
        (both[0], both[1]) = (x, y);
        return Load((double*)&both + lane);
    }

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes Exponent(PortableLanes x) =>
        new((Vector.AsVectorDouble(Vector.AsVectorUInt64(x.v) >> FractionBits) | new Vector<double>(Carrier))
            - new Vector<double>(Carrier + ExponentBias));

    [MethodImpl(AggressiveInlining)]
    public static PortableLanes Unscale(PortableLanes x, PortableLanes k) =>
        new(Vector.AsVectorDouble(Vector.AsVectorUInt64(x.v) - (Vector.AsVectorUInt64(k.v + new Vector<double>(Carrier)) << FractionBits)));

    [MethodImpl(AggressiveOptimization)]
    public static void Transpose(PortableLanes* source, int sourceStride, PortableLanes* target, int targetStride)
    {
        if (Avx.IsSupported && Count == 4)
        {
            Transpose4((Vector256<double>*)source, sourceStride, (Vector256<double>*)target, targetStride);
            return;
        }

        for (int row = 0; row < Count; row++)
        {
            for (int lane = 0; lane < Count; lane++)
                ((double*)(target + lane * targetStride))[row] = ((double*)(source + row * sourceStride))[lane];
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(double* target) => v.Store(target);

    [MethodImpl(AggressiveInlining)]
    public double Sum() => Vector.Sum(v);

    // Inlined and without a loop, or its callers keep their running maxima in memory.
    [MethodImpl(AggressiveInlining)]
    public double Largest()
    {
        Vector128<double> two = Count switch
        {
            8 => Halved(Vector256.Max(v.AsVector512().GetLower(), v.AsVector512().GetUpper())),
            4 => Halved(v.AsVector256()),
            _ => v.AsVector128(),
        };
        return Math.Max(two[0], two[1]);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector128<double> Halved(Vector256<double> four) => Vector128.Max(four.GetLower(), four.GetUpper());

    [MethodImpl(AggressiveInlining)]
    private static void Transpose4(Vector256<double>* x, int s, Vector256<double>* y, int t)
    {
        Vector256<double> even01 = Avx.UnpackLow(x[0], x[s]), odd01 = Avx.UnpackHigh(x[0], x[s]);
        Vector256<double> even23 = Avx.UnpackLow(x[2 * s], x[3 * s]), odd23 = Avx.UnpackHigh(x[2 * s], x[3 * s]);
        y[0] = Avx.Permute2x128(even01, even23, 0x20);
        y[t] = Avx.Permute2x128(odd01, odd23, 0x20);
        y[2 * t] = Avx.Permute2x128(even01, even23, 0x31);
        y[3 * t] = Avx.Permute2x128(odd01, odd23, 0x31);
    }
}
