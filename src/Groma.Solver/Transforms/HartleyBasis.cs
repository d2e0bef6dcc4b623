namespace Groma.Solver;

/// <summary>
/// The functions cos 2πmx + sin 2πmx for chosen modes m, at the nodes. A symbol that is even in each
/// direction is diagonal in products of them, so such a filter needs no complex numbers.
/// </summary>
internal sealed unsafe class HartleyBasis
{
    private readonly int n;
    private readonly AlignedBuffer byMode;
    private readonly AlignedBuffer byNode;

    // Half a period on, even modes repeat and odd ones change sign, which halves the work.
    // The places of the even modes and then of as many odd ones, filled up with −1; and their values on half a period each.
    private readonly int[] byParity = [];
    private readonly AlignedBuffer? byHalves;

    // The same values node by node, those of the even modes first; none where padding would eat the gain for an analysis.
    private readonly AlignedBuffer? halvesByNode;

    public HartleyBasis(int n, int[] modes, bool usesParity = false)
    {
        this.n = n;
        ModeStride = StrideFor(modes.Length);
        NodeStride = StrideFor(n);
        byMode = new AlignedBuffer(ModeStride * NodeStride);
        byNode = new AlignedBuffer(ModeStride * NodeStride);
        double[] period = [.. Enumerable.Range(0, n).Select(i => double.CosPi(2.0 * i / n) + double.SinPi(2.0 * i / n))];
        for (int k = 0; k < modes.Length; k++)
        {
            for (int i = 0; i < n; i++)
                byMode.Values[k * NodeStride + i] = byNode.Values[i * ModeStride + k] = period[(long)(modes[k] + n) * i % n];
        }

        if (!usesParity || n % (2 * MatrixProduct.TileColumns) != 0)
            return;
        ILookup<int, int> places = Enumerable.Range(0, modes.Length).ToLookup(k => modes[k] & 1);
        int count = Math.Max(places[0].Count(), places[1].Count());
        byParity = [.. Enumerable.Range(0, 2).SelectMany(parity => places[parity].Concat(Enumerable.Repeat(-1, count)).Take(count))];
        byHalves = new AlignedBuffer(count * n);
        for (int k = 0; k < byParity.Length; k++)
        {
            if (byParity[k] >= 0)
                byMode.Values.Slice(byParity[k] * n, n / 2).CopyTo(byHalves.Values[(k % count * n + k / count * n / 2)..]);
        }

        int padded = StrideFor(count);
        if (padded == ModeStride)
            return;
        halvesByNode = new AlignedBuffer(n * padded);
        for (int k = 0; k < byParity.Length; k++)
        {
            for (int i = 0; i < n / 2 && byParity[k] >= 0; i++)
                halvesByNode.Values[(k / count * n / 2 + i) * padded + k % count] = byMode.Values[byParity[k] * n + i];
        }
    }

    /// <summary>The padded length of a row of coefficients.</summary>
    public int ModeStride { get; }

    /// <summary>The padded length of a row of nodal values.</summary>
    public int NodeStride { get; }

    public static int StrideFor(int length) => AlignedBuffer.RoundUp(Math.Max(length, 1), MatrixProduct.TileColumns);

    /// <summary>Unnormalised coefficients along x1 of one tile of rows. It may overwrite the rows.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void AnalyseRows(double* values, double* coefficients)
    {
        const int Rows = MatrixProduct.TileRows;
        if (halvesByNode is null)
        {
            MatrixProduct.Multiply(values, NodeStride, byNode.Start, coefficients, Rows, n, ModeStride);
            return;
        }

        int count = byParity.Length / 2, padded = StrideFor(count), half = n / 2;
        double* found = stackalloc double[Rows * padded];
        new Span<double>(coefficients, Rows * ModeStride).Clear();
        MatrixProduct.Fold(values, n);
        for (int parity = 0; parity < 2; parity++)
        {
            MatrixProduct.Multiply(values + parity * half, n, halvesByNode.Start + parity * half * padded, found, Rows, half, padded);
            for (int k = 0; k < count && byParity[parity * count + k] is >= 0 and int place; k++)
            {
                for (int row = 0; row < Rows; row++)
                    coefficients[row * ModeStride + place] = found[row * padded + k];
            }
        }
    }

    /// <summary>Nodal values of one tile of rows.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void SynthesiseRows(double* coefficients, double* values)
    {
        if (byHalves is null)
        {
            MatrixProduct.Multiply(coefficients, ModeStride, byMode.Start, values, MatrixProduct.TileRows, ModeStride, NodeStride);
            return;
        }

        int length = byParity.Length;
        double* sorted = stackalloc double[MatrixProduct.TileRows * length];
        for (int row = 0; row < MatrixProduct.TileRows; row++)
        {
            for (int k = 0; k < length; k++)
                sorted[row * length + k] = byParity[k] < 0 ? 0 : coefficients[row * ModeStride + byParity[k]];
        }

        MatrixProduct.MultiplyHalves(sorted, byHalves.Start, values, length / 2, n);
    }

    /// <summary>Unnormalised coefficients along x2 of the rows' coefficients.</summary>
    public void AnalyseColumns(double* rows, double* spectrum) =>
        MatrixProduct.Multiply(byMode.Start, NodeStride, rows, spectrum, ModeStride, n, ModeStride);

    /// <summary>The coefficients of every row, in whole tiles.</summary>
    public void SynthesiseColumns(double* spectrum, double* rows) =>
        MatrixProduct.Multiply(byNode.Start, ModeStride, spectrum, rows, n, ModeStride, ModeStride);
}
