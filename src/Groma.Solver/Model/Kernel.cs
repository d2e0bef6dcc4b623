namespace Groma.Solver;

/// <summary>The Fejér-regularised interaction kernel, as the mesh sees it.</summary>
public static class Kernel
{
    /// <summary>The DFT s[m1, m2] of the sampled kernel, at index m2·N + m1.</summary>
    /// <param name="n">Nodes a side.</param>
    /// <param name="m">The Fejér order, from 1 to <paramref name="n"/>.</param>
    public static double[] Symbol(int n, int m) => Regularisation.Fejer.Symbol(n, m);
}

/// <summary>The symbol of any regularisation on one mesh.</summary>
internal sealed class MeshSymbol
{
    private readonly double[] weights;

    public MeshSymbol(Regularisation regularisation, int n, int m)
    {
        // The frequencies ±N/2 are one mode, which counts once.
        double Unregularised(int p) => (1 + Math.Sign(n - 2 * p)) / 2.0;

        N = n;
        weights = [.. Enumerable.Range(0, n + 1).Select(p => regularisation == Regularisation.None ? Unregularised(p) : regularisation.Weight(m, p))];
        Highest = Math.Min(Array.FindLastIndex(weights, weight => weight != 0), n / 2);
        Modes = [.. Enumerable.Range(1, n - 1).Where(k => Math.Min(k, n - k) <= Highest)];
    }

    public int N { get; }

    /// <summary>The last mode up to N/2 on which it does not vanish.</summary>
    public int Highest { get; }

    /// <summary>The modes from 1 to that one, and their mirror images.</summary>
    public int[] Modes { get; }

    /// <summary>As M ≤ N, only the frequencies k and k − N fold onto the mode 0 ≤ k &lt; N.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double At(int m1, int m2)
    {
        // Sorted, so that the four terms are added in one order and the symbol is even to the last bit.
        int near1 = Math.Min(m1, N - m1), near2 = Math.Min(m2, N - m2);
        return Coefficient(near1, near2) + Coefficient(N - near1, near2) + Coefficient(near1, N - near2) + Coefficient(N - near1, N - near2);
    }

    /// <summary>By how much max |s| exceeds the 1/4 that bounds Fejér's; 1 if it does not.</summary>
    public double Gain()
    {
        double peak = 0.25;
        for (int m2 = 1; m2 <= Highest; m2++)
        {
            for (int m1 = 1; m1 <= m2; m1++)
                peak = Math.Max(peak, Math.Abs(At(m1, m2)));
        }

        return 4 * peak;
    }

    [MethodImpl(AggressiveInlining)]
    private double Coefficient(int p1, int p2)
    {
        if (p1 == 0)
            return 0;
        double ratio = (double)p1 * p2 / ((double)p1 * p1 + (double)p2 * p2);
        return weights[p1] * weights[p2] * ratio * ratio;
    }
}
