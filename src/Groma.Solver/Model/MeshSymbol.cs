namespace Groma.Solver;

/// <summary>The symbol of any kernel and regularisation on one mesh. It is real, and s[−m] = s[m].</summary>
internal sealed class MeshSymbol
{
    private readonly Func<int, int, double> at;

    public MeshSymbol(Regularisation regularisation, ModelTerms terms, int n, int m)
    {
        // The frequencies ±N/2 are one mode, which counts once.
        double Unregularised(int p) => (1 + Math.Sign(n - 2 * p)) / 2.0;

        double[] weights = [.. Enumerable.Range(0, n + 1).Select(p => regularisation == Regularisation.None ? Unregularised(p) : regularisation.Weight(m, p))];
        (N, Highest) = (n, Math.Min(Array.FindLastIndex(weights, weight => weight != 0), n / 2));
        at = terms.OwnKernel is { } kernel ? (m1, m2) => Folded(kernel, weights, m1, m2) : (m1, m2) => FoldedPaper(weights, m1, m2);
        IsEvenInEach = terms.OwnKernel is null;
        Lowest = IsEvenInEach || Enumerable.Range(1, Highest).All(k => At(0, k) == 0 && At(k, 0) == 0) ? 1 : 0;
    }

    private MeshSymbol(int n) => (N, Lowest, Highest, IsEvenInEach, at) = (n, 0, n / 2, true, (_, _) => 1);

    public int N { get; }

    /// <summary>1 if it vanishes on both axes, and else 0.</summary>
    public int Lowest { get; }

    /// <summary>The last mode up to N/2 on which it does not vanish.</summary>
    public int Highest { get; }

    /// <summary>Whether s[−m1, m2] = s[m1, m2] is known too.</summary>
    public bool IsEvenInEach { get; }

    /// <summary>The modes from the lowest to the highest, and their mirror images.</summary>
    public int[] Modes => field ??= [.. Enumerable.Range(Lowest, N - Lowest).Where(k => Math.Min(k, N - k) <= Highest)];

    /// <summary>1 on every mode.</summary>
    public static MeshSymbol Identity(int n) => new(n);

    /// <summary>On all modes, at index m2·N + m1.</summary>
    public static double[] Values(Regularisation regularisation, ModelTerms terms, int n, int m)
    {
        Require.Mesh(n, m);
        var symbol = new MeshSymbol(regularisation, terms, n, m);
        double[] values = new double[n * n];
        foreach (int m2 in symbol.Modes)
        {
            foreach (int m1 in symbol.Modes)
                values[m2 * n + m1] = symbol.At(m1, m2);
        }

        return values;
    }

    /// <summary>For modes from 0 to N − 1.</summary>
    public double At(int m1, int m2) => at(m1, m2);

    /// <summary>By how much max |s| exceeds the 1/4 that bounds Fejér's; 1 if it does not.</summary>
    public double Gain()
    {
        double peak = 0.25;
        for (int m2 = Lowest; m2 <= Highest; m2++)
        {
            // The paper's kernel is also symmetric in p1 and p2.
            foreach (int m1 in IsEvenInEach ? Modes.AsSpan(0, m2) : Modes)
                peak = Math.Max(peak, Math.Abs(At(m1, m2)));
        }

        return 4 * peak;
    }

    /// <summary>As M ≤ N, only the frequencies k and k − N fold onto the mode 0 ≤ k &lt; N.</summary>
    private static double Folded(KernelFormula kernel, double[] weights, int m1, int m2)
    {
        double Coefficient(int p1, int p2) => weights[Math.Abs(p1)] * weights[Math.Abs(p2)] is not 0 and double weight ? weight * kernel.At(p1, p2) : 0;

        int n = weights.Length - 1;
        // The mirror image has the same two pairs, so the symbol is even to the last bit.
        return Coefficient(m1, m2) + Coefficient(m1 - n, m2 - n) + (Coefficient(m1 - n, m2) + Coefficient(m1, m2 - n));
    }

    [MethodImpl(AggressiveOptimization)]
    private static double FoldedPaper(double[] weights, int m1, int m2)
    {
        // Sorted, so that the four terms are added in one order and the symbol is even to the last bit.
        int n = weights.Length - 1, near1 = Math.Min(m1, n - m1), near2 = Math.Min(m2, n - m2);
        return Paper(weights, near1, near2) + Paper(weights, n - near1, near2) + Paper(weights, near1, n - near2) + Paper(weights, n - near1, n - near2);
    }

    [MethodImpl(AggressiveInlining)]
    private static double Paper(double[] weights, int p1, int p2)
    {
        if (p1 == 0)
            return 0;
        double ratio = (double)p1 * p2 / ((double)p1 * p1 + (double)p2 * p2);
        return weights[p1] * weights[p2] * ratio * ratio;
    }
}
