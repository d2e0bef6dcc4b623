namespace Groma.Solver;

/// <summary>
/// The seam between stepping and the convolution δ → v. Each transform holds a field in its own linear form,
/// <see cref="Stride"/> numbers a mesh row, and the fixed point iterates on that form.
/// </summary>
internal abstract unsafe class StressTransform(MeshSymbol symbol)
{
    // Measured break-even points, in multiply-adds a node, of matrix products against the two kinds of FFT.
    private const int SmoothBreakEven = 100;
    private const int ChirpBreakEven = 300;

    private readonly double[] damping = new double[symbol.N];
    private double diffused;

    /// <summary>See <see cref="MeshSymbol.Gain"/>.</summary>
    public double Gain { get; } = symbol.Gain();

    /// <summary>Rows are analysed and decoded this many at a time.</summary>
    public abstract int TileRows { get; }

    /// <summary>The length of an encoded row.</summary>
    public abstract int Stride { get; }

    /// <summary>The length of a row of nodal values.</summary>
    public abstract int NodeStride { get; }

    public static StressTransform Cheapest<TV>(MeshSymbol symbol, WorkerTeam team)
        where TV : unmanaged, ILanes<TV>
    {
        int n = symbol.N, modes = HartleyBasis.StrideFor(symbol.Modes.Length);
        int breakEven = MixedRadixFft<TV>.Suits(n) ? SmoothBreakEven : ChirpBreakEven;
        bool isNarrow = modes == MatrixProduct.TileColumns || modes * (1 + (double)modes / n) <= breakEven;
        return isNarrow ? new BandTransform(symbol) : new FourierTransform<TV>(symbol, team);
    }

    /// <summary>The nodal values of a tile of encoded rows; they may be written to the scratch tile.</summary>
    public abstract double* Decode(double* encoded, double* scratch);

    /// <summary>Takes in one tile of δ, while it is in cache. It may use the tile's part of the coming result.</summary>
    public abstract void Analyse(int worker, int tile, double* values, double* result);

    /// <summary>
    /// Once every tile is analysed, writes the encoded stress. Returns a bound on its largest nodal distance
    /// from <paramref name="guess"/>, which is not finite if any value is not.
    /// </summary>
    public abstract double Convolve(double* result, double* guess);

    /// <summary>
    /// As <see cref="Convolve"/>, but returns the dissipation D = ⟨(d⁺ − d⁻) ∂₁v⟩, summed over the modes in a fixed
    /// order. It too is not finite if any value is not.
    /// </summary>
    public abstract double ConvolveWithDissipation(double* result);

    /// <summary>From now on, convolves with the symbol of (1 − ε dt Δ)⁻¹δ, for the five-point Laplacian.</summary>
    public void Diffuse(double viscosityTimesDt)
    {
        if (viscosityTimesDt == diffused)
            return;
        int n = symbol.N;
        for (int mode = 0; mode < n; mode++)
            damping[mode] = viscosityTimesDt * n * n * DifferenceGain(n, mode);
        diffused = viscosityTimesDt;
        Tabulate();
    }

    /// <summary>Fills its tables from <see cref="Factor"/>.</summary>
    protected abstract void Tabulate();

    /// <summary>What multiplies a mode.</summary>
    protected double Factor(int m1, int m2) => symbol.At(m1, m2) / (1 + damping[m1] + damping[m2]);

    /// <summary>The squared modulus of a forward difference on one mode.</summary>
    protected static double DifferenceGain(int n, int mode) => 4 * Math.Pow(double.SinPi((double)mode / n), 2);
}
