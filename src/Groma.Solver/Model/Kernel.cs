namespace Groma.Solver;

/// <summary>The Fejér-regularised interaction kernel, as the mesh sees it.</summary>
public static class Kernel
{
    /// <summary>The DFT s[m1, m2] of the sampled kernel, at index m2·N + m1.</summary>
    /// <param name="n">Nodes a side.</param>
    /// <param name="m">The Fejér order, from 1 to <paramref name="n"/>.</param>
    public static double[] Symbol(int n, int m) => Regularisation.Fejer.Symbol(n, m);
}
