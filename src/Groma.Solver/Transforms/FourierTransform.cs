namespace Groma.Solver;

/// <summary>
/// The convolution by FFT; a row is held as its nodal values. A tile of two vectors of rows goes along x1 as one
/// complex transform. The modes m1 &lt; M are then bundled, a vector of them at a time, to go along x2.
/// </summary>
internal sealed unsafe class FourierTransform<TV> : StressTransform
    where TV : unmanaged, ILanes<TV>
{
    private readonly int n;
    private readonly int lowest;
    private readonly int highest;
    private readonly int tiles;
    private readonly int bundles;
    private readonly int[] position;
    private readonly Fft<TV> fft;
    private readonly WorkerTeam team;
    private readonly AlignedBuffer symbol;
    private readonly AlignedBuffer spectrum;
    private readonly AlignedBuffer[] scratch;
    private readonly double[] distances;
    private readonly AlignedBuffer gains;
    private readonly double[] dissipations;
    private readonly RangeWork filter, synthesise;

    // Without a guess, a convolution measures the dissipation and not the distance.
    private double* result, guess;

    public FourierTransform(MeshSymbol kernel, WorkerTeam team)
        : base(kernel)
    {
        (n, lowest, highest, this.team) = (kernel.N, kernel.Lowest, kernel.Highest, team);
        tiles = (n - 1) / TileRows + 1;
        bundles = (highest - lowest) / TV.Count + 1;
        // An odd number of vectors a row keeps the rows of a tile out of each other's cache sets.
        Stride = (((n - 1) / TV.Count + 1) | 1) * TV.Count;
        fft = Fft<TV>.OfLength(n);
        // The mode N is the mode 0, and so is its own mirror image.
        position = [.. Enumerable.Range(0, n + 1).Select(mode => fft.Position(mode % n))];
        spectrum = new AlignedBuffer(bundles * tiles * TileRows * 2 * TV.Count);
        scratch = AlignedBuffer.Several(team.Size, (Stride + TileRows + fft.ScratchLength) * 2 * TV.Count);
        distances = new double[team.Size];
        gains = new AlignedBuffer(bundles * TV.Count);
        dissipations = new double[bundles];
        (filter, synthesise) = (FilterBundles, SynthesiseTiles);
        symbol = new AlignedBuffer(bundles * n * TV.Count);
        // A mode stands for its mirror image too, unless it is its own.
        for (int mode = lowest; mode <= highest; mode++)
            gains.Values[mode - lowest] = DifferenceGain(n, mode) / (2 * mode == n ? 2 : 1);
        Tabulate();
    }

    public override int TileRows => 2 * TV.Count;

    public override int Stride { get; }

    public override int NodeStride => Stride;

    public override double* Decode(double* encoded, double* scratch) => encoded;

    [MethodImpl(AggressiveOptimization)]
    public override void Analyse(int worker, int tile, double* values, double* result)
    {
        int w = TV.Count;
        Complex<TV>* z = (Complex<TV>*)scratch[worker].Start, square = z + Stride;
        for (int i = 0; i < n; i += w)
        {
            TV.Transpose((TV*)(values + i), Stride / w, &z[i].Re, 2);
            TV.Transpose((TV*)(values + w * Stride + i), Stride / w, &z[i].Im, 2);
        }

        fft.Scramble(z, square + 2 * w);
        for (int bundle = 0; bundle < bundles; bundle++)
        {
            for (int lane = 0; lane < w; lane++)
            {
                // Spare lanes repeat the last mode; their symbol is zero.
                int k = Math.Min(bundle * w + lane + lowest, highest);
                Complex<TV> up = z[position[k]], down = z[position[n - k]];
                square[lane] = new(up.Re + down.Re, up.Im - down.Im);
                square[w + lane] = new(up.Im + down.Im, down.Re - up.Re);
            }

            Turn(square, Bundle(bundle) + tile * 2 * w);
        }
    }

    public override double Convolve(double* result, double* guess)
    {
        Array.Clear(distances);
        FilterAndSynthesise(result, guess);
        double largest = 0;
        foreach (double distance in distances)
            largest = Math.Max(largest, distance);
        return largest;
    }

    public override double ConvolveWithDissipation(double* result)
    {
        FilterAndSynthesise(result, null);
        double total = 0;
        foreach (double part in dissipations)
            total += part;
        return total;
    }

    protected override void Tabulate()
    {
        for (int k = 0; k <= highest - lowest; k++)
        {
            // The factor 2 is the one left out when a tile's two real transforms are separated.
            for (int m2 = 0; m2 < n; m2++)
                symbol.Start[(k / TV.Count * n + position[m2]) * TV.Count + k % TV.Count] = Factor(k + lowest, m2) / (2.0 * n * n);
        }
    }

    private void FilterAndSynthesise(double* result, double* guess)
    {
        this.result = result;
        this.guess = guess;
        team.Share(bundles, filter);
        team.Share(tiles, synthesise);
    }

    private Complex<TV>* Bundle(int bundle) => (Complex<TV>*)spectrum.Start + bundle * tiles * TileRows;

    [MethodImpl(AggressiveOptimization)]
    private void FilterBundles(int worker, int first, int end)
    {
        // The start of the scratch holds the zeros that pad a row.
        Complex<TV>* work = (Complex<TV>*)scratch[worker].Start + Stride;
        for (int bundle = first; bundle < end; bundle++)
        {
            Complex<TV>* z = Bundle(bundle);
            TV* factors = (TV*)symbol.Start + bundle * n;
            fft.Scramble(z, work);
            if (guess is null)
                dissipations[bundle] = (TV.Load(gains.Start + bundle * TV.Count) * Power(z, factors, n)).Sum();
            for (int k = 0; k < n; k++)
                z[k] = (factors[k] * z[k]).Conjugate();
            // This leaves the conjugate, which is just what the next forward transform needs to act as an inverse.
            fft.Unscramble(z, work);
            new Span<Complex<TV>>(z + n, tiles * TileRows - n).Clear();
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SynthesiseTiles(int worker, int first, int end)
    {
        int w = TV.Count;
        Complex<TV>* z = (Complex<TV>*)scratch[worker].Start, square = z + Stride;
        double largest = 0;
        for (int tile = first; tile < end; tile++)
        {
            z[position[0]] = default;
            for (int k = highest + 1; k < n - highest; k++)
                z[position[k]] = default;
            for (int bundle = 0; bundle < bundles; bundle++)
            {
                Turn(Bundle(bundle) + tile * 2 * w, square);
                for (int lane = 0, k = bundle * w + lowest; lane < w && k <= highest; lane++, k++)
                {
                    Complex<TV> lower = square[lane], upper = square[w + lane];
                    z[position[k]] = lower.PlusI(upper);
                    z[position[n - k]] = new(lower.Re + upper.Im, upper.Re - lower.Im);
                }
            }

            // Beyond n, z holds only the zeros that pad a row.
            fft.Unscramble(z, square + 2 * w);
            double* rows = result + tile * 2 * w * Stride;
            for (int i = 0; i < n; i += w)
            {
                TV.Transpose(&z[i].Re, 2, (TV*)(rows + i), Stride / w);
                TV.Transpose(&z[i].Im, 2, (TV*)(rows + w * Stride + i), Stride / w);
            }

            if (guess is not null)
                largest = Math.Max(largest, Distance(rows, guess + tile * 2 * w * Stride, 2 * w * Stride));
        }

        distances[worker] = Math.Max(distances[worker], largest);
    }

    /// <summary>Σ factor·|z|² in each lane.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static TV Power(Complex<TV>* z, TV* factors, int length)
    {
        TV sum = default;
        for (nint k = 0; k < length; k++)
            sum += factors[k] * TV.MultiplyAdd(z[k].Re, z[k].Re, z[k].Im * z[k].Im);
        return sum;
    }

    [MethodImpl(AggressiveOptimization)]
    private static double Distance(double* x, double* y, int length)
    {
        TV largest = default, total = default;
        for (nint i = 0; i < length; i += TV.Count)
        {
            TV gap = TV.Abs(TV.Load(x + i) - TV.Load(y + i));
            (largest, total) = (TV.Max(largest, gap), total + gap);
        }

        // The maximum may drop a NaN; the sum keeps it.
        return double.IsFinite(total.Sum()) ? largest.Largest() : double.NaN;
    }

    /// <summary>Swaps lanes with positions in two squares of complex vectors.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Turn(Complex<TV>* source, Complex<TV>* target)
    {
        for (int start = 0; start < 2 * TV.Count; start += TV.Count)
        {
            TV.Transpose(&source[start].Re, 2, &target[start].Re, 2);
            TV.Transpose(&source[start].Im, 2, &target[start].Im, 2);
        }
    }
}
