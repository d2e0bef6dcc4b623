namespace Groma.Solver;

/// <summary>The periodic part of one species at t = 0.</summary>
public sealed class InitialField
{
    private readonly Func<int, int, Regularisation, double[]> onMesh;

    private InitialField(Func<int, int, Regularisation, double[]> onMesh) => this.onMesh = onMesh;

    /// <summary>
    /// The mean of order M of a function of (x1, x2) on [0,1)², with the problem's weights: Fejér's by default, as in the
    /// paper. Under weights that do not <see cref="Regularisation.SmoothsData">smooth data</see>, it is sampled.
    /// </summary>
    public static InitialField Smoothed(Func<double, double, double> function) => SmoothedBy(function, KernelMean.DefaultQuadrature);

    /// <summary>
    /// The same from a Q×Q rule, Q ≥ 2M. Give every run of a sweep the same Q; when it is a
    /// multiple of N, monotone data stay exactly monotone.
    /// </summary>
    public static InitialField Smoothed(Func<double, double, double> function, int quadrature) => SmoothedBy(function, (_, _) => quadrature);

    /// <summary>A function of (x1, x2) at the nodes, with no smoothing.</summary>
    public static InitialField Sampled(Func<double, double, double> function) => new((n, _, _) =>
    {
        double[] values = new double[n * n];
        for (int j = 0; j < n; j++)
            SampleRow(function, n, j, values.AsSpan(j * n, n));
        return values;
    });

    /// <summary>Nodal values at index j·N + i. They are copied, and not smoothed.</summary>
    public static InitialField FromNodes(double[] values)
    {
        double[] own = [.. values];
        int bad = Array.FindIndex(own, value => !double.IsFinite(value));
        Require.That(bad < 0, $"The initial value at index {bad} is not finite.");
        return new((n, _, _) =>
        {
            Require.That(own.Length == n * n, $"N = {n} needs {n * n} initial values, but {own.Length} were given.");
            return [.. own];
        });
    }

    /// <summary>A new array of the values at the nodes, at index j·N + i. What is to be smoothed gets Fejér's weights.</summary>
    public double[] OnMesh(int n, int m) => Under(Regularisation.Fejer, n, m);

    /// <summary>The same under any regularisation.</summary>
    public double[] Under(Regularisation regularisation, int n, int m)
    {
        Require.Mesh(n, m);
        return onMesh(n, m, regularisation);
    }

    private static InitialField SmoothedBy(Func<double, double, double> function, Func<int, int, int> quadrature) =>
        new((n, m, weights) => weights.SmoothsData ? KernelMean.AtNodes(function, weights, n, m, quadrature(n, m)) : Sampled(function).OnMesh(n, m));

    internal static void SampleRow(Func<double, double, double> function, int n, int j, Span<double> row)
    {
        for (int i = 0; i < n; i++)
        {
            double x1 = (double)i / n, x2 = (double)j / n;
            row[i] = function(x1, x2);
            if (!double.IsFinite(row[i]))
                Require.That(false, $"The initial data are not finite at x1 = {x1}, x2 = {x2}.");
        }
    }
}
