namespace Groma.Solver;

/// <summary>
/// What a model has in place of the paper's, or beyond it: ∂ρ±/∂t = ∓(a(t) + σ ∗ δ + τ) d± + ε Δρ±, with any kernel σ.
/// Groma.Verification makes them from formulas.
/// </summary>
public sealed class ModelTerms : IEquatable<ModelTerms>
{
    internal ModelTerms(KernelFormula? kernel, double viscosity, ExtraStressFormula? extraStress) =>
        (OwnKernel, Viscosity, Extra) = (kernel, viscosity, extraStress);

    /// <summary>The paper's model: its kernel, no viscosity and no extra stress.</summary>
    public static ModelTerms Plain { get; } = new(null, 0, null);

    /// <summary>Whether it is the paper's model.</summary>
    public bool IsPlain => OwnKernel is null && !ChangesStep;

    /// <summary>The formula of σ's Fourier coefficient; empty for the paper's kernel.</summary>
    public string Kernel => OwnKernel?.Text ?? "";

    /// <summary>ε.</summary>
    public double Viscosity { get; }

    /// <summary>The formula of τ; empty if there is none.</summary>
    public string ExtraStress => Extra?.Text ?? "";

    /// <summary>Whether τ depends on the densities or their slopes.</summary>
    public bool ReadsDensities => Extra is { ReadsDensities: true };

    /// <summary>Whether it has viscosity or an extra stress. A kernel changes only the symbol.</summary>
    public bool ChangesStep => Viscosity > 0 || Extra is not null;

    internal KernelFormula? OwnKernel { get; }

    internal ExtraStressFormula? Extra { get; }

    /// <summary>τ at a time and a point, from both densities and their slopes ∂d/∂x1 there, and the mean density.</summary>
    public double ExtraStressAt(double t, double x1, double x2, double dPlus, double dMinus, double slopePlus, double slopeMinus, double l) =>
        Extra?.At(t, x1, x2, dPlus, dMinus, slopePlus, slopeMinus, l) ?? 0;

    /// <summary>Whether both have the same formulas and viscosity.</summary>
    public bool Equals(ModelTerms? other) =>
        other is not null && (Kernel, Viscosity, ExtraStress) == (other.Kernel, other.Viscosity, other.ExtraStress);

    /// <summary>The same for any object.</summary>
    public override bool Equals(object? obj) => Equals(obj as ModelTerms);

    /// <summary>The same for equal terms.</summary>
    public override int GetHashCode() => HashCode.Combine(Kernel, Viscosity, ExtraStress);
}

/// <summary>A kernel's Fourier coefficient, which is even in p and 0 at p = 0.</summary>
internal sealed class KernelFormula(string text, Func<int, int, double> coefficient)
{
    // A run asks for each coefficient several times, and a formula with powers is slow.
    private const int Remembered = 256;

    private readonly double[] known = [.. Enumerable.Repeat(double.NaN, (2 * Remembered + 1) * (Remembered + 1))];

    public string Text => text;

    /// <summary>The function is asked for only one of p and −p, so that the result is even to the last bit.</summary>
    public double At(int p1, int p2)
    {
        if (p2 < 0 || (p2 == 0 && p1 < 0))
            (p1, p2) = (-p1, -p2);
        if (p1 == 0 && p2 == 0)
            return 0;
        if (Math.Max(Math.Abs(p1), p2) > Remembered)
            return coefficient(p1, p2);
        ref double value = ref known[p2 * (2 * Remembered + 1) + p1 + Remembered];
        return double.IsNaN(value) ? value = coefficient(p1, p2) : value;
    }
}

/// <summary>τ, in the order of <see cref="ModelTerms.ExtraStressAt"/>.</summary>
internal delegate double ExtraStressFunction(double t, double x1, double x2, double dPlus, double dMinus, double slopePlus, double slopeMinus, double l);

/// <summary>An extra stress, and which of its inputs it reads.</summary>
/// <param name="Text">Its formula.</param>
/// <param name="At">Its value.</param>
/// <param name="Stated">The formula as the user gave it. That of a continued run has another t.</param>
internal sealed record ExtraStressFormula(string Text, ExtraStressFunction At, string Stated)
{
    /// <summary>The share of a density by which its slope is moved, to see how τ responds.</summary>
    public const double Nudge = 1e-6;

    public bool ReadsTime { get; init; }

    public bool ReadsX1 { get; init; }

    public bool ReadsX2 { get; init; }

    /// <summary>Either the densities or their slopes.</summary>
    public bool ReadsDensities { get; init; }

    public bool ReadsSlopes { get; init; }
}
