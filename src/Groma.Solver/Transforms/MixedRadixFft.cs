namespace Groma.Solver;

/// <summary>Cooley-Tukey: decimation in frequency one way, and its transpose the other.</summary>
internal sealed unsafe class MixedRadixFft<TV> : Fft<TV>
    where TV : unmanaged, ILanes<TV>
{
    // Above this, the defining sums of one butterfly cost more than a chirp transform.
    private const int LargestRadix = 61;

    private readonly int n;
    private readonly Stage[] stages;

    public MixedRadixFft(int n)
    {
        this.n = n;
        var plan = new List<Stage>();
        int length = n;
        foreach (int radix in Radices(n))
        {
            AlignedBuffer twiddles = Roots(length, length, k => k / radix * (k % radix));
            plan.Add(new Stage(radix, length, twiddles, Roots(radix, radix, k => k)));
            length /= radix;
        }

        stages = [.. plan];
    }

    public override int ScratchLength => LargestRadix;

    public static bool Suits(int n) => Radices(n).All(radix => radix <= LargestRadix);

    public override int Position(int k)
    {
        int position = 0;
        foreach (Stage stage in stages)
        {
            position += k % stage.Radix * (stage.Length / stage.Radix);
            k /= stage.Radix;
        }

        return position;
    }

    public override void Scramble(Complex<TV>* x, Complex<TV>* scratch)
    {
        foreach (Stage stage in stages)
            Apply<TwiddleAfter>(stage, x, scratch);
    }

    public override void Unscramble(Complex<TV>* x, Complex<TV>* scratch)
    {
        for (int s = stages.Length - 1; s >= 0; s--)
            Apply<TwiddleBefore>(stages[s], x, scratch);
    }

    private static IEnumerable<int> Radices(int n)
    {
        for (; n % 4 == 0; n /= 4)
            yield return 4;
        for (int radix = 2; n > 1; radix++)
        {
            for (; n % radix == 0; n /= radix)
                yield return radix;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Run<TWhen>(Stage stage, Complex<TV>* x, int s, int count, int xStep, int wStep, Complex<TV>* scratch)
        where TWhen : struct, ITwiddling
    {
        double* w = stage.Twiddles.Start;
        switch (stage.Radix)
        {
            case 2: Butterflies<TV, TWhen>.Two(x, s, w, count, xStep, wStep); break;
            case 3: Butterflies<TV, TWhen>.Three(x, s, w, count, xStep, wStep); break;
            case 4: Butterflies<TV, TWhen>.Four(x, s, w, count, xStep, wStep); break;
            case 5: Butterflies<TV, TWhen>.Five(x, s, w, count, xStep, wStep); break;
            default: Butterflies<TV, TWhen>.Odd(x, s, w, count, xStep, wStep, stage.Radix, stage.Roots.Start, scratch); break;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Apply<TWhen>(Stage stage, Complex<TV>* x, Complex<TV>* scratch)
        where TWhen : struct, ITwiddling
    {
        int span = stage.Length / stage.Radix;
        if (span == 1)
        {
            Run<NoTwiddle>(stage, x, 1, n / stage.Radix, stage.Radix, 0, scratch);
            return;
        }

        for (int block = 0; block < n; block += stage.Length)
            Run<TWhen>(stage, x + block, span, span, 1, 2 * stage.Radix, scratch);
    }

    private sealed record Stage(int Radix, int Length, AlignedBuffer Twiddles, AlignedBuffer Roots);
}
