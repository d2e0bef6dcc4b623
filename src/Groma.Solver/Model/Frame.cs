namespace Groma.Solver;

/// <summary>One of the two families of dislocations.</summary>
public enum Species
{
    /// <summary>ρ⁺.</summary>
    Plus,

    /// <summary>ρ⁻.</summary>
    Minus,
}

/// <summary>The state at one time level. Node (i, j) lies at index j·N + i; the arrays are not copied.</summary>
/// <param name="Step">How many steps led here.</param>
/// <param name="Time">The time t.</param>
/// <param name="AppliedStress">a(t).</param>
/// <param name="N">Nodes a side.</param>
/// <param name="Plus">The periodic part of ρ⁺.</param>
/// <param name="Minus">The periodic part of ρ⁻.</param>
public sealed record Frame(int Step, double Time, double AppliedStress, int N, double[] Plus, double[] Minus)
{
    /// <summary>The nodal values of one species.</summary>
    public double[] Of(Species species) => species == Species.Plus ? Plus : Minus;

    /// <summary>The periodic bilinear interpolant at any point.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double ValueAt(Species species, double x1, double x2)
    {
        double[] values = Of(species);
        (int i, double right) = Cell(x1);
        (int j, double up) = Cell(x2);
        int nextI = (i + 1) % N, nextJ = (j + 1) % N;
        return double.Lerp(
            double.Lerp(values[j * N + i], values[j * N + nextI], right),
            double.Lerp(values[nextJ * N + i], values[nextJ * N + nextI], right),
            up);
    }

    [MethodImpl(AggressiveInlining)]
    private (int Node, double Fraction) Cell(double x)
    {
        double place = (x - Math.Floor(x)) * N, node = Math.Floor(place);
        return ((int)node % N, place - node);
    }
}
