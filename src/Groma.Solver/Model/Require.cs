using System.Globalization;

namespace Groma.Solver;

/// <summary>Argument checks, written so that NaN is refused.</summary>
internal static class Require
{
    /// <summary>The largest N: every array of the solver, and its saved state, then has a 32-bit length.</summary>
    public const int LargestMesh = 8192;

    public static void That(bool condition, FormattableString cause)
    {
        if (!condition)
            throw new ArgumentException(cause.ToString(CultureInfo.InvariantCulture));
    }

    public static void Positive(double value, string name) =>
        That(value > 0 && double.IsFinite(value), $"{name} must be positive and finite, but is {value}.");

    public static void Mesh(int n, int m)
    {
        That(n is >= 1 and <= LargestMesh, $"N must be between 1 and {LargestMesh}, but is {n}.");
        That(m >= 1 && m <= n, $"M must be between 1 and N = {n}, but is {m}.");
    }
}
