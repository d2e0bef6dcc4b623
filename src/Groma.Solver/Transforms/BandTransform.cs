namespace Groma.Solver;

/// <summary>The convolution for M ≪ N: a row is held as its few modes below M, by matrix products.</summary>
internal sealed unsafe class BandTransform : StressTransform
{
    private readonly int n;
    private readonly HartleyBasis basis;
    private readonly AlignedBuffer symbol;
    private readonly AlignedBuffer spectrum;
    private readonly double[] gains;
    private readonly int[] modes;

    // A symbol that is not even in each direction also mixes the modes m and −m: the place of each one's mirror image,
    // its factor, and room for the result.
    private readonly (int[] Mirror, AlignedBuffer Factors, AlignedBuffer Mixed)? skew;

    public BandTransform(MeshSymbol kernel)
        : base(kernel)
    {
        (n, modes) = (kernel.N, kernel.Modes);
        basis = new HartleyBasis(n, modes, usesParity: true);
        symbol = new AlignedBuffer(Stride * Stride);
        spectrum = new AlignedBuffer(Stride * Stride);
        gains = new double[Stride];
        for (int k = 0; k < modes.Length; k++)
            gains[k] = DifferenceGain(n, modes[k]);
        if (!kernel.IsEvenInEach)
            skew = ([.. modes.Select(mode => Array.IndexOf(modes, (n - mode) % n))], new AlignedBuffer(Stride * Stride), new AlignedBuffer(Stride * Stride));
        Tabulate();
    }

    public override int TileRows => MatrixProduct.TileRows;

    public override int Stride => basis.ModeStride;

    public override int NodeStride => basis.NodeStride;

    public override double* Decode(double* encoded, double* scratch)
    {
        basis.SynthesiseRows(encoded, scratch);
        return scratch;
    }

    public override void Analyse(int worker, int tile, double* values, double* result) => basis.AnalyseRows(values, result);

    [MethodImpl(AggressiveOptimization)]
    public override double Convolve(double* result, double* guess)
    {
        int stride = Stride;
        basis.AnalyseColumns(result, spectrum.Start);
        Filter(result);

        double largest = 0;
        for (int row = 0; row < n * stride; row += stride)
        {
            PortableLanes sum = default;
            for (int k = row; k < row + stride; k += PortableLanes.Count)
                sum += PortableLanes.Abs(PortableLanes.Load(result + k) - PortableLanes.Load(guess + k));
            largest = Math.Max(largest, sum.Sum());
        }

        // No basis function exceeds √2.
        return Math.Sqrt(2) * largest;
    }

    [MethodImpl(AggressiveOptimization)]
    public override double ConvolveWithDissipation(double* result)
    {
        int stride = Stride;
        double* values = spectrum.Start, factors = symbol.Start;
        basis.AnalyseColumns(result, values);
        PortableLanes total = default;
        fixed (double* gain = gains)
        {
            for (int k1 = 0; k1 < stride; k1 += PortableLanes.Count)
            {
                PortableLanes column = default;
                for (int k = k1; k < stride * stride; k += stride)
                    column += PortableLanes.Load(factors + k) * PortableLanes.Load(values + k) * PortableLanes.Load(values + k);
                total += PortableLanes.Load(gain + k1) * column;
            }
        }

        return total.Sum() + Filter(result);
    }

    protected override void Tabulate()
    {
        for (int k2 = 0; k2 < modes.Length; k2++)
        {
            for (int k1 = 0; k1 < modes.Length; k1++)
            {
                double own = Factor(modes[k1], modes[k2]) / ((double)n * n);
                double flipped = skew is null ? own : Factor(modes[k1], (n - modes[k2]) % n) / ((double)n * n);
                symbol.Values[k2 * Stride + k1] = (flipped + own) / 2;
                if (skew is (_, var factors, _))
                    factors.Values[k2 * Stride + k1] = (flipped - own) / 2;
            }
        }
    }

    /// <summary>
    /// Multiplies the spectrum by the symbol, and takes it back to encoded rows. Returns what the mixing of modes adds to the
    /// dissipation.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private double Filter(double* result)
    {
        int stride = Stride;
        double* values = spectrum.Start, factors = symbol.Start;
        if (skew is not var (mirror, ofMirror, mixed))
        {
            for (int k = 0; k < stride * stride; k++)
                values[k] *= factors[k];
            basis.SynthesiseColumns(values, result);
            return 0;
        }

        double dissipation = 0;
        for (int k2 = 0; k2 < mirror.Length; k2++)
        {
            for (int k1 = 0, k = k2 * stride; k1 < mirror.Length; k1++, k++)
            {
                double fromMirror = ofMirror.Start[k] * values[mirror[k2] * stride + mirror[k1]];
                mixed.Start[k] = factors[k] * values[k] + fromMirror;
                dissipation += gains[k1] * values[k] * fromMirror;
            }
        }

        basis.SynthesiseColumns(mixed.Start, result);
        return dissipation;
    }
}
