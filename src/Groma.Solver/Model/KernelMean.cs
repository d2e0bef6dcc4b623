namespace Groma.Solver;

/// <summary>The mean of a function under a regularisation's weights, with coefficients from the Q×Q rectangle rule.</summary>
internal static unsafe class KernelMean
{
    private const int Tile = MatrixProduct.TileRows;

    // The order up to which matrix products are as fast as FFTs.
    private const int FewModes = 64;

    /// <summary>
    /// A multiple of n. At a kink the rule's error grows like M/Q², so Q grows like √M;
    /// this keeps the paper's Gaussian within 2e-6.
    /// </summary>
    public static int DefaultQuadrature(int n, int m) =>
        AlignedBuffer.RoundUp(Math.Max(Math.Max(1024, 2 * m), (int)(128 * Math.Sqrt(m))), n);

    public static double[] AtNodes(Func<double, double, double> function, Regularisation regularisation, int n, int m, int q)
    {
        Require.That(q >= 2 * m, $"The quadrature needs Q ≥ 2M = {2 * m}, but Q is {q}.");
        double[] weights = [.. Enumerable.Range(0, m).Select(p => regularisation.Weight(m, p))];
        return m <= FewModes ? ByProducts(function, weights, n, q) : ByFft(function, weights, n, q);
    }

    /// <summary>Smooths along x1 and then along x2; each pass transposes.</summary>
    internal static double[] ByFft(Func<double, double, double> function, double[] weights, int n, int q)
    {
        double[] row = new double[q];
        Span<double> Sample(int j)
        {
            InitialField.SampleRow(function, q, j, row);
            return row;
        }

        double[] columns = SmoothLines(Sample, q, weights, n, q);
        return SmoothLines(i => columns.AsSpan(i * q, q), n, weights, n, q);
    }

    /// <summary>
    /// Takes lines from Q points to N, and puts point i of line k at i·count + k. The weights are real and even, so the
    /// real and imaginary parts of each lane carry two lines that do not mix.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private static double[] SmoothLines(Func<int, Span<double>> line, int count, double[] weights, int n, int q)
    {
        int together = 2 * PortableLanes.Count;
        Fft<PortableLanes> fine = Fft<PortableLanes>.OfLength(q), mesh = Fft<PortableLanes>.OfLength(n);
        var room = new AlignedBuffer((q + n + Math.Max(fine.ScratchLength, mesh.ScratchLength)) * together);
        Complex<PortableLanes>* samples = (Complex<PortableLanes>*)room.Start, folded = samples + q, scratch = folded + n;
        (int From, int To, double Factor)[] terms =
            [.. Enumerable.Range(1 - weights.Length, 2 * weights.Length - 1).Select(p => (fine.Position((q + p) % q), mesh.Position((n - p) % n), weights[Math.Abs(p)] / q))];
        double[] result = new double[n * count];

        for (int first = 0; first < count; first += together)
        {
            int lines = Math.Min(together, count - first);
            room.Values.Clear();
            for (int k = 0; k < lines; k++)
            {
                Span<double> values = line(first + k);
                for (int i = 0; i < q; i++)
                    room.Start[i * together + k] = values[i];
            }

            fine.Scramble(samples, scratch);
            // The mode p goes to the place of −p, which makes the next forward transform an inverse.
            foreach ((int from, int to, double factor) in terms)
                folded[to] = folded[to].Plus(PortableLanes.All(factor), samples[from]);
            mesh.Unscramble(folded, scratch);
            for (int i = 0; i < n; i++)
                new Span<double>(folded + i, lines).CopyTo(result.AsSpan(i * count + first));
        }

        GC.KeepAlive((room, fine, mesh));
        return result;
    }

    internal static double[] ByProducts(Func<double, double, double> function, double[] weights, int n, int q)
    {
        int m = weights.Length;
        int[] modes = [.. Enumerable.Range(1 - m, 2 * m - 1)];
        HartleyBasis fine = new(q, modes), mesh = new(n, modes);
        int stride = fine.ModeStride;
        var rows = new AlignedBuffer(AlignedBuffer.RoundUp(Math.Max(q, n), Tile) * stride);
        var spectrum = new AlignedBuffer(stride * stride);
        var tile = new AlignedBuffer(Tile * Math.Max(fine.NodeStride, mesh.NodeStride));

        for (int j = 0; j < q; j++)
        {
            InitialField.SampleRow(function, q, j, tile.Values[(j % Tile * fine.NodeStride)..]);
            if (j % Tile == Tile - 1 || j == q - 1)
                fine.AnalyseRows(tile.Start, rows.Start + (j - j % Tile) * stride);
        }

        fine.AnalyseColumns(rows.Start, spectrum.Start);
        for (int k2 = 0; k2 < modes.Length; k2++)
        {
            for (int k1 = 0; k1 < modes.Length; k1++)
                spectrum.Values[k2 * stride + k1] *= weights[Math.Abs(modes[k1])] * weights[Math.Abs(modes[k2])] / q / q;
        }

        mesh.SynthesiseColumns(spectrum.Start, rows.Start);
        double[] values = new double[n * n];
        for (int j = 0; j < n; j++)
        {
            if (j % Tile == 0)
                mesh.SynthesiseRows(rows.Start + j * stride, tile.Start);
            tile.Values.Slice(j % Tile * mesh.NodeStride, n).CopyTo(values.AsSpan(j * n));
        }

        GC.KeepAlive((fine, mesh, rows, spectrum));
        return values;
    }
}
