namespace Groma.Solver;

/// <summary>Weights w(p) on the kernel's Fourier coefficients along each axis. The order M says where they end.</summary>
public sealed class Regularisation
{
    /// <summary>The largest size of a weight; far above that of any taper.</summary>
    internal const double LargestWeight = 10;

    private readonly Func<int, int, double> below;

    internal Regularisation(string name, Func<int, int, double> below) => (Name, this.below) = (name, below);

    /// <summary>The paper's, 1 − |p|/M, and the default. Its order in 1/M is 1.</summary>
    public static Regularisation Fejer { get; } = new("fejer", (m, p) => 1 - (double)p / m);

    /// <summary>The best that a nonnegative kernel can do: order 2 in 1/M.</summary>
    public static Regularisation Jackson { get; } = new("jackson", (m, p) =>
    {
        double turn = 1.0 / (m + 1);
        return ((m + 1 - p) * double.CosPi(turn * p) + double.SinPi(turn * p) / double.TanPi(turn)) / (m + 1);
    });

    /// <summary>1 up to M/2, and then linear.</summary>
    public static Regularisation ValleePoussin { get; } = new("vallee-poussin", (m, p) => Math.Min(1, 2 - 2.0 * p / m));

    /// <summary>1 below M.</summary>
    public static Regularisation Sharp { get; } = new("sharp", (_, _) => 1);

    /// <summary>The model itself: each of the mesh's frequencies counts once, and M plays no part.</summary>
    public static Regularisation None { get; } = new("none", (_, _) => 1);

    /// <summary>The name in reports, or the formula.</summary>
    public string Name { get; }

    /// <summary>Whether initial data are smoothed with these weights. Only a nonnegative kernel keeps them monotone.</summary>
    public bool SmoothsData => this == Fejer || this == Jackson;

    internal static Regularisation[] Known => [Fejer, Jackson, ValleePoussin, Sharp, None];

    /// <summary>Whether its name is a formula that gives its weights.</summary>
    internal bool IsFormula { get; init; }

    /// <summary>Weights of your own, as a function of M and p. It is asked only for 0 &lt; p &lt; M.</summary>
    public static Regularisation FromWeights(string name, Func<int, int, double> weight)
    {
        Require.That(!string.IsNullOrWhiteSpace(name), $"A regularisation needs a name.");
        Require.That(Known.All(known => known.Name != name), $"The name {name} is taken by a regularisation that Groma knows.");
        return new(name, weight);
    }

    /// <summary>w(p) at the order M. It is 1 at p = 0, and 0 from |p| = M on; for <see cref="None"/>, always 1.</summary>
    public double Weight(int m, int p)
    {
        double weight = p == 0 || this == None ? 1 : Math.Abs(p) < m ? below(m, Math.Abs(p)) : 0;
        if (!(Math.Abs(weight) <= LargestWeight))
            Require.That(false, $"The weights {Name} give {weight} at p = {Math.Abs(p)} and M = {m}, but must lie within ±{LargestWeight}.");
        return weight;
    }

    /// <summary>The DFT s[m1, m2] of the paper's kernel on an N×N mesh, at index m2·N + m1.</summary>
    /// <param name="n">Nodes a side.</param>
    /// <param name="m">The order, from 1 to <paramref name="n"/>.</param>
    public double[] Symbol(int n, int m) => MeshSymbol.Values(this, ModelTerms.Plain, n, m);

    /// <summary>Its name.</summary>
    public override string ToString() => Name;
}
