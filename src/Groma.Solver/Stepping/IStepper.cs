namespace Groma.Solver;

/// <summary>Another implementation of the scheme's step, for the harness to judge.</summary>
public interface IStepper
{
    /// <summary>Overwrites ρ⁺ and ρ⁻ (index j·N + i) at <paramref name="time"/> with their values one step later.</summary>
    void Advance(double[] plus, double[] minus, double time, double dt);
}
