namespace Groma.Solver;

/// <summary>
/// The convolution by FFT; a row is held as its nodal values. Strips of two vectors of columns go along x2 as one
/// complex transform. The modes 0 &lt; m2 &lt; M are then turned, a vector of them at a time, to go along x1.
/// </summary>
internal sealed unsafe class FourierTransform<TV> : StressTransform
    where TV : unmanaged, ILanes<TV>
{
    private readonly int n;
    private readonly int modes;
    private readonly int strips;
    private readonly int bundles;
    private readonly int[] position;
    private readonly Fft<TV> fft;
    private readonly WorkerTeam team;
    private readonly AlignedBuffer symbol;
    private readonly AlignedBuffer spectrum;
    private readonly AlignedBuffer[] scratch;
    private readonly double[] distances;
    private readonly RangeWork analyse, filter, synthesise;
    private double* field, guess;

    public FourierTransform(int n, int m, WorkerTeam team)
    {
        (this.n, this.team) = (n, team);
        modes = Math.Min(m - 1, n / 2);
        strips = (n - 1) / (2 * TV.Count) + 1;
        bundles = (modes - 1) / TV.Count + 1;
        // An odd number of strips a row keeps the rows of one strip out of each other's cache sets.
        Stride = (strips | 1) * 2 * TV.Count;
        fft = Fft<TV>.OfLength(n);
        position = [.. Enumerable.Range(0, n).Select(fft.Position)];
        spectrum = new AlignedBuffer(bundles * Stride * 2 * TV.Count);
        scratch = AlignedBuffer.Several(team.Size, (n + 2 * TV.Count + fft.ScratchLength) * 2 * TV.Count);
        distances = new double[team.Size];
        (analyse, filter, synthesise) = (AnalyseStrips, FilterBundles, SynthesiseStrips);

        // The factor 2 is the one left out when a strip's two real transforms are separated.
        symbol = new AlignedBuffer(bundles * n * TV.Count);
        for (int k = 0; k < modes; k++)
        {
            for (int m1 = 0; m1 < n; m1++)
            {
                int place = (k / TV.Count * n + position[m1]) * TV.Count + k % TV.Count;
                symbol.Values[place] = Kernel.SymbolAt(n, m, m1, k + 1) / (2.0 * n * n);
            }
        }
    }

    public override int Stride { get; }

    public override int NodeStride => Stride;

    public override double* Decode(double* encoded, double* scratch) => encoded;

    public override double* Staging(double* encoded, double* scratch) => encoded;

    public override void Encode(double* staged, double* encoded)
    {
        // The values were staged in place.
    }

    public override double Convolve(double* field, double* guess)
    {
        this.field = field;
        this.guess = guess;
        team.Share(strips, analyse);
        team.Share(bundles, filter);
        team.Share(strips, synthesise);
        double largest = 0;
        foreach (double distance in distances)
            largest = Math.Max(largest, distance);
        return largest;
    }

    private Complex<TV>* Bundle(int bundle) => (Complex<TV>*)spectrum.Start + bundle * Stride;

    [MethodImpl(AggressiveOptimization)]
    private void AnalyseStrips(int worker, int first, int end)
    {
        int w = TV.Count;
        Complex<TV>* z = (Complex<TV>*)scratch[worker].Start, square = z + n;
        for (int strip = first; strip < end; strip++)
        {
            double* column = field + strip * 2 * w;
            for (int j = 0; j < n; j++, column += Stride)
                z[j] = *(Complex<TV>*)column;
            fft.Scramble(z, square + 2 * w);

            for (int bundle = 0; bundle < bundles; bundle++)
            {
                for (int lane = 0; lane < w; lane++)
                {
                    // Spare lanes repeat the last mode; their symbol is zero.
                    int k = Math.Min(bundle * w + lane + 1, modes);
                    Complex<TV> up = z[position[k]], down = z[position[n - k]];
                    square[lane] = new(up.Re + down.Re, up.Im - down.Im);
                    square[w + lane] = new(up.Im + down.Im, down.Re - up.Re);
                }

                Turn(square, Bundle(bundle) + strip * 2 * w);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void FilterBundles(int worker, int first, int end)
    {
        var work = (Complex<TV>*)scratch[worker].Start;
        for (int bundle = first; bundle < end; bundle++)
        {
            Complex<TV>* z = Bundle(bundle);
            TV* factors = (TV*)symbol.Start + bundle * n;
            fft.Scramble(z, work);
            for (int k = 0; k < n; k++)
                z[k] = (factors[k] * z[k]).Conjugate();
            // This leaves the conjugate, which is just what the next forward transform needs to act as an inverse.
            fft.Unscramble(z, work);
            new Span<Complex<TV>>(z + n, Stride - n).Clear();
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SynthesiseStrips(int worker, int first, int end)
    {
        int w = TV.Count;
        Complex<TV>* z = (Complex<TV>*)scratch[worker].Start, square = z + n;
        TV largest = default, total = default;
        for (int strip = first; strip < end; strip++)
        {
            z[position[0]] = default;
            for (int k = modes + 1; k < n - modes; k++)
                z[position[k]] = default;
            for (int bundle = 0; bundle < bundles; bundle++)
            {
                Turn(Bundle(bundle) + strip * 2 * w, square);
                for (int lane = 0, k = bundle * w + 1; lane < w && k <= modes; lane++, k++)
                {
                    Complex<TV> left = square[lane], right = square[w + lane];
                    z[position[k]] = left.PlusI(right);
                    z[position[n - k]] = new(left.Re + right.Im, right.Re - left.Im);
                }
            }

            fft.Unscramble(z, square + 2 * w);
            for (int j = 0, place = strip * 2 * w; j < n; j++, place += Stride)
            {
                Complex<TV> value = z[j], change = value - *(Complex<TV>*)(guess + place);
                *(Complex<TV>*)(field + place) = value;
                largest = TV.Max(largest, TV.Max(TV.Abs(change.Re), TV.Abs(change.Im)));
                total += change.Re + change.Im;
            }
        }

        // The maximum may drop a NaN; the sum keeps it.
        distances[worker] = double.IsFinite(total.Sum()) ? largest.Largest() : double.NaN;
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
