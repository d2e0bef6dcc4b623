namespace Groma.Solver;

/// <summary>
/// The forward DFT in place, one transform a lane. A convolution does not care in which order the modes lie,
/// so they stay wherever the algorithm leaves them.
/// </summary>
internal abstract unsafe class Fft<TV>
    where TV : unmanaged, ILanes<TV>
{
    /// <summary>How many complex vectors of scratch a transform needs.</summary>
    public abstract int ScratchLength { get; }

    public static Fft<TV> OfLength(int n) => MixedRadixFft<TV>.Suits(n) ? new MixedRadixFft<TV>(n) : new ChirpFft<TV>(n);

    /// <summary>Where mode k lies in the scrambled order.</summary>
    public abstract int Position(int k);

    /// <summary>From natural to scrambled order.</summary>
    public abstract void Scramble(Complex<TV>* x, Complex<TV>* scratch);

    /// <summary>From scrambled to natural order. It is the forward DFT too: conjugate to invert.</summary>
    public abstract void Unscramble(Complex<TV>* x, Complex<TV>* scratch);

    /// <summary>exp(−2πi·power(k)/period) for k below count, as (re, im) pairs.</summary>
    protected static AlignedBuffer Roots(int count, long period, Func<long, long> power)
    {
        var roots = new AlignedBuffer(2 * count);
        for (int k = 0; k < count; k++)
            (roots.Values[2 * k + 1], roots.Values[2 * k]) = double.SinCosPi(-2.0 * (power(k) % period) / period);
        return roots;
    }
}
