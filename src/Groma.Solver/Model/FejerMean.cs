namespace Groma.Solver;

/// <summary>The Fejér mean of a function, with coefficients from the Q×Q rectangle rule.</summary>
internal static unsafe class FejerMean
{
    private const int Tile = MatrixProduct.TileRows;

    /// <summary>
    /// A multiple of n. At a kink the rule's error grows like M/Q², so Q grows like √M;
    /// this keeps the paper's Gaussian within 2e-6.
    /// </summary>
    public static int DefaultQuadrature(int n, int m) =>
        AlignedBuffer.RoundUp(Math.Max(Math.Max(1024, 2 * m), (int)(128 * Math.Sqrt(m))), n);

    public static double[] AtNodes(Func<double, double, double> function, int n, int m, int q)
    {
        Require.That(q >= 2 * m, $"The quadrature needs Q ≥ 2M = {2 * m}, but Q is {q}.");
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
                spectrum.Values[k2 * stride + k1] *= Kernel.FejerWeight(m, modes[k1]) * Kernel.FejerWeight(m, modes[k2]) / q / q;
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
