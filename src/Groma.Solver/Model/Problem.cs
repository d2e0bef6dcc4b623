namespace Groma.Solver;

/// <summary>The regularised Groma-Balogh system on the unit torus, apart from any mesh.</summary>
/// <param name="L">The mean density of each species; positive.</param>
/// <param name="M">The order of the regularisation; from 1 to the mesh's N.</param>
/// <param name="AppliedStress">The external stress a(t); continuous.</param>
/// <param name="Plus">The periodic part of ρ⁺ at t = 0.</param>
/// <param name="Minus">The periodic part of ρ⁻ at t = 0.</param>
public sealed record Problem(double L, int M, Func<double, double> AppliedStress, InitialField Plus, InitialField Minus)
{
    /// <summary>Source terms, for manufactured solutions; none by default.</summary>
    public Forcing? Forcing { get; init; }

    /// <summary>The weights on the kernel; Fejér's by default.</summary>
    public Regularisation Regularisation { get; init; } = Regularisation.Fejer;

    /// <summary>Another kernel, viscosity and an extra stress; none by default.</summary>
    public ModelTerms Terms { get; init; } = ModelTerms.Plain;

    /// <summary>The symbol of its kernel and weights on an N×N mesh, at index m2·N + m1.</summary>
    public double[] Symbol(int n) => MeshSymbol.Values(Regularisation, Terms, n, M);
}

/// <summary>Sources F±(t, x1, x2). The paper's step adds dt·F± at the new time, and a third-order stage at its own.</summary>
/// <param name="Plus">The source of ρ⁺.</param>
/// <param name="Minus">The source of ρ⁻.</param>
public sealed record Forcing(Func<double, double, double, double> Plus, Func<double, double, double, double> Minus)
{
    /// <summary>What the sources were derived from, if they hold for that alone.</summary>
    internal object? Origin { get; init; }

    /// <summary>The sources that give the same solution under another regularisation and model, if they were derived from one.</summary>
    internal Func<Regularisation, ModelTerms, Forcing>? Rederive { get; init; }
}
