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

    public HartleyBasis(int n, int[] modes)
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
    }

    /// <summary>The padded length of a row of coefficients.</summary>
    public int ModeStride { get; }

    /// <summary>The padded length of a row of nodal values.</summary>
    public int NodeStride { get; }

    public static int StrideFor(int length) => AlignedBuffer.RoundUp(Math.Max(length, 1), MatrixProduct.TileColumns);

    /// <summary>Unnormalised coefficients along x1 of one tile of rows.</summary>
    public void AnalyseRows(double* values, double* coefficients) =>
        MatrixProduct.Multiply(values, NodeStride, byNode.Start, coefficients, MatrixProduct.TileRows, n, ModeStride);

    /// <summary>Nodal values of one tile of rows.</summary>
    public void SynthesiseRows(double* coefficients, double* values) =>
        MatrixProduct.Multiply(coefficients, ModeStride, byMode.Start, values, MatrixProduct.TileRows, ModeStride, NodeStride);

    /// <summary>Unnormalised coefficients along x2 of the rows' coefficients.</summary>
    public void AnalyseColumns(double* rows, double* spectrum) =>
        MatrixProduct.Multiply(byMode.Start, NodeStride, rows, spectrum, ModeStride, n, ModeStride);

    /// <summary>The coefficients of every row, in whole tiles.</summary>
    public void SynthesiseColumns(double* spectrum, double* rows) =>
        MatrixProduct.Multiply(byNode.Start, ModeStride, spectrum, rows, n, ModeStride, ModeStride);
}
