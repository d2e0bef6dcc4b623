namespace Groma.Solver;

/// <summary>When a butterfly applies its twiddle factors; a type, so that the choice costs nothing.</summary>
internal interface ITwiddling
{
    static virtual bool Before => false;

    static virtual bool After => false;
}

internal readonly struct NoTwiddle : ITwiddling;

internal readonly struct TwiddleBefore : ITwiddling
{
    public static bool Before => true;
}

internal readonly struct TwiddleAfter : ITwiddling
{
    public static bool After => true;
}

/// <summary>Short DFTs in place on x[0], x[s], x[2s], …; w holds the twiddle factors as (re, im) pairs.</summary>
internal static unsafe class Butterflies<TV, TWhen>
    where TV : unmanaged, ILanes<TV>
    where TWhen : struct, ITwiddling
{
    [MethodImpl(AggressiveOptimization)]
    public static void Two(Complex<TV>* x, nint s, double* w, int count, nint xStep, nint wStep)
    {
        for (; count > 0; count--, x += xStep, w += wStep)
        {
            Complex<TV> a = x[0], b = Read(x, s, w, 1);
            x[0] = a + b;
            Write(x, s, w, 1, a - b);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Three(Complex<TV>* x, nint s, double* w, int count, nint xStep, nint wStep)
    {
        TV cos = TV.All(-0.5), sin = TV.All(0.86602540378443864676);
        for (; count > 0; count--, x += xStep, w += wStep)
        {
            Complex<TV> a = x[0], b = Read(x, s, w, 1), c = Read(x, s, w, 2);
            Complex<TV> sum = b + c, even = a.Plus(cos, sum), odd = sin * (b - c);
            x[0] = a + sum;
            Write(x, s, w, 1, even.MinusI(odd));
            Write(x, s, w, 2, even.PlusI(odd));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Four(Complex<TV>* x, nint s, double* w, int count, nint xStep, nint wStep)
    {
        for (; count > 0; count--, x += xStep, w += wStep)
        {
            Complex<TV> a = x[0], b = Read(x, s, w, 1), c = Read(x, s, w, 2), d = Read(x, s, w, 3);
            Complex<TV> sumAc = a + c, gapAc = a - c, sumBd = b + d, gapBd = b - d;
            x[0] = sumAc + sumBd;
            Write(x, s, w, 1, gapAc.MinusI(gapBd));
            Write(x, s, w, 2, sumAc - sumBd);
            Write(x, s, w, 3, gapAc.PlusI(gapBd));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Five(Complex<TV>* x, nint s, double* w, int count, nint xStep, nint wStep)
    {
        TV cos1 = TV.All(0.30901699437494742410), sin1 = TV.All(0.95105651629515357212);
        TV cos2 = TV.All(-0.80901699437494742410), sin2 = TV.All(0.58778525229247312917), sin4 = default(TV) - sin1;
        for (; count > 0; count--, x += xStep, w += wStep)
        {
            Complex<TV> a = x[0], b = Read(x, s, w, 1), c = Read(x, s, w, 2), d = Read(x, s, w, 3), e = Read(x, s, w, 4);
            Complex<TV> sum1 = b + e, gap1 = b - e, sum2 = c + d, gap2 = c - d;
            Complex<TV> even1 = a.Plus(cos1, sum1).Plus(cos2, sum2), odd1 = (sin1 * gap1).Plus(sin2, gap2);
            Complex<TV> even2 = a.Plus(cos2, sum1).Plus(cos1, sum2), odd2 = (sin2 * gap1).Plus(sin4, gap2);
            x[0] = a + sum1 + sum2;
            Write(x, s, w, 1, even1.MinusI(odd1));
            Write(x, s, w, 2, even2.MinusI(odd2));
            Write(x, s, w, 3, even2.PlusI(odd2));
            Write(x, s, w, 4, even1.PlusI(odd1));
        }
    }

    /// <summary>Any odd radix, by the defining sums; roots holds the radix's roots of unity as pairs.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Odd(
        Complex<TV>* x, nint s, double* w, int count, nint xStep, nint wStep, int radix, double* roots, Complex<TV>* pairs)
    {
        for (; count > 0; count--, x += xStep, w += wStep)
        {
            Complex<TV> first = x[0], total = first;
            for (int q = 1; 2 * q < radix; q++)
            {
                Complex<TV> low = Read(x, s, w, q), high = Read(x, s, w, radix - q);
                pairs[q] = low + high;
                pairs[radix - q] = low - high;
                total += pairs[q];
            }

            x[0] = total;
            for (int k = 1; 2 * k < radix; k++)
            {
                Complex<TV> even = first, odd = default;
                for (int q = 1, power = k; 2 * q < radix; q++, power += power + k < radix ? k : k - radix)
                {
                    even = even.Plus(TV.All(roots[2 * power]), pairs[q]);
                    odd = odd.Plus(TV.All(roots[2 * power + 1]), pairs[radix - q]);
                }

                Write(x, s, w, k, even.PlusI(odd));
                Write(x, s, w, radix - k, even.MinusI(odd));
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static Complex<TV> Read(Complex<TV>* x, nint s, double* w, nint q) =>
        TWhen.Before ? x[q * s].Times(w[2 * q], w[2 * q + 1]) : x[q * s];

    [MethodImpl(AggressiveInlining)]
    private static void Write(Complex<TV>* x, nint s, double* w, nint q, Complex<TV> value) =>
        x[q * s] = TWhen.After ? value.Times(w[2 * q], w[2 * q + 1]) : value;
}
