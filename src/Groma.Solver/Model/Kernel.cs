namespace Groma.Solver;

/// <summary>The Fejér-regularised interaction kernel, as the mesh sees it.</summary>
public static class Kernel
{
    /// <summary>The DFT s[m1, m2] of the sampled kernel, at index m2·N + m1.</summary>
    /// <param name="n">Nodes a side.</param>
    /// <param name="m">The Fejér order, from 1 to <paramref name="n"/>.</param>
    public static double[] Symbol(int n, int m)
    {
        Require.Mesh(n, m);
        double[] symbol = new double[n * n];
        int[] modes = BandTransform.ActiveModes(n, m);
        foreach (int m2 in modes)
        {
            foreach (int m1 in modes)
                symbol[m2 * n + m1] = SymbolAt(n, m, m1, m2);
        }

        return symbol;
    }

    /// <summary>As M ≤ N, only the frequencies k and k − N fold onto the mode 0 ≤ k &lt; N.</summary>
    internal static double SymbolAt(int n, int m, int m1, int m2)
    {
        // Sorted, so that the four terms are added in one order and the symbol is even to the last bit.
        int near1 = Math.Min(m1, n - m1), near2 = Math.Min(m2, n - m2);
        return Coefficient(m, near1, near2) + Coefficient(m, n - near1, near2)
            + Coefficient(m, near1, n - near2) + Coefficient(m, n - near1, n - near2);
    }

    internal static double FejerWeight(int m, int p) => Math.Max(0, 1 - (double)Math.Abs(p) / m);

    private static double Coefficient(int m, int p1, int p2)
    {
        if (p1 == 0)
            return 0;
        double ratio = (double)p1 * p2 / ((double)p1 * p1 + (double)p2 * p2);
        return FejerWeight(m, p1) * FejerWeight(m, p2) * ratio * ratio;
    }
}
