namespace Groma.Solver;

/// <summary>Bluestein's algorithm for lengths with a large prime factor: the DFT as a padded convolution.</summary>
internal sealed unsafe class ChirpFft<TV> : Fft<TV>
    where TV : unmanaged, ILanes<TV>
{
    private readonly int n;
    private readonly int padded;
    private readonly MixedRadixFft<TV> inner;
    private readonly AlignedBuffer chirp;
    private readonly AlignedBuffer response;

    public ChirpFft(int n)
    {
        this.n = n;
        // The chirp is even, so its two ends may share a place: 2n − 2 points do.
        padded = Enumerable.Range(2 * n - 2, 2 * n).First(IsSmooth);
        inner = new MixedRadixFft<TV>(padded);
        chirp = Roots(n, 2L * n, k => k * k);
        response = new AlignedBuffer(2 * padded);

        var work = new AlignedBuffer(ScratchLength * 2 * TV.Count);
        var z = (Complex<TV>*)work.Start;
        for (int k = 0; k < n; k++)
            z[k] = z[(padded - k) % padded] = new(TV.All(chirp.Values[2 * k]), TV.All(-chirp.Values[2 * k + 1]));
        inner.Scramble(z, z + padded);
        for (int k = 0; k < 2 * padded; k++)
            response.Values[k] = work.Values[k * TV.Count] / padded;
    }

    public override int ScratchLength => padded + inner.ScratchLength;

    public override int Position(int k) => k;

    [MethodImpl(AggressiveOptimization)]
    public override void Scramble(Complex<TV>* x, Complex<TV>* scratch)
    {
        double* c = chirp.Start, r = response.Start;
        for (int k = 0; k < n; k++)
            scratch[k] = x[k].Times(c[2 * k], c[2 * k + 1]);
        new Span<Complex<TV>>(scratch + n, padded - n).Clear();
        inner.Scramble(scratch, scratch + padded);
        for (int k = 0; k < padded; k++)
            scratch[k] = scratch[k].Times(r[2 * k], r[2 * k + 1]).Conjugate();
        inner.Unscramble(scratch, scratch + padded);
        for (int k = 0; k < n; k++)
            x[k] = scratch[k].Conjugate().Times(c[2 * k], c[2 * k + 1]);
    }

    public override void Unscramble(Complex<TV>* x, Complex<TV>* scratch) => Scramble(x, scratch);

    private static bool IsSmooth(int length) => (length >> int.TrailingZeroCount(length)) is 1 or 3 or 5 or 9 or 15 or 25;
}
