namespace Groma.Solver;

/// <summary>The convolution for M ≪ N: a row is held as its few modes below M, by matrix products.</summary>
internal sealed unsafe class BandTransform : StressTransform
{
    private readonly int n;
    private readonly HartleyBasis basis;
    private readonly AlignedBuffer symbol;
    private readonly AlignedBuffer spectrum;
    private readonly double[] gains;

    public BandTransform(MeshSymbol kernel)
        : base(kernel)
    {
        n = kernel.N;
        int[] modes = kernel.Modes;
        basis = new HartleyBasis(n, modes, usesParity: true);
        symbol = new AlignedBuffer(Stride * Stride);
        spectrum = new AlignedBuffer(Stride * Stride);
        gains = new double[Stride];
        for (int k2 = 0; k2 < modes.Length; k2++)
        {
            gains[k2] = DifferenceGain(n, modes[k2]);
            for (int k1 = 0; k1 < modes.Length; k1++)
                symbol.Values[k2 * Stride + k1] = kernel.At(modes[k1], modes[k2]) / ((double)n * n);
        }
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
        double* modes = spectrum.Start, factors = symbol.Start;
        basis.AnalyseColumns(result, modes);
        PortableLanes total = default;
        fixed (double* gain = gains)
        {
            for (int k1 = 0; k1 < stride; k1 += PortableLanes.Count)
            {
                PortableLanes column = default;
                for (int k = k1; k < stride * stride; k += stride)
                    column += PortableLanes.Load(factors + k) * PortableLanes.Load(modes + k) * PortableLanes.Load(modes + k);
                total += PortableLanes.Load(gain + k1) * column;
            }
        }

        Filter(result);
        return total.Sum();
    }

    /// <summary>Multiplies the spectrum by the symbol, and takes it back to encoded rows.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Filter(double* result)
    {
        int stride = Stride;
        double* modes = spectrum.Start, factors = symbol.Start;
        for (int k = 0; k < stride * stride; k++)
            modes[k] *= factors[k];
        basis.SynthesiseColumns(modes, result);
    }
}
