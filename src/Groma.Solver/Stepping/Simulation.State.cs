namespace Groma.Solver;

// A saved state is a header, ρ⁺, ρ⁻, and then the scheme's own part.
public sealed partial class Simulation
{
    private const int HeaderLength = 5;

    private int FieldsEnd => HeaderLength + 2 * N * N;

    /// <summary>Everything that later steps depend on, so that a restored run continues bit for bit.</summary>
    internal double[] SaveState()
    {
        double[] state = new double[FieldsEnd + scheme.StateLength];
        (state[0], state[1], state[2], (state[3], state[4])) = (Step, Time, AppliedStress, scheme.Motion);
        current.Plus.CopyTo(state, HeaderLength);
        current.Minus.CopyTo(state, HeaderLength + N * N);
        scheme.Save(state.AsSpan(FieldsEnd));
        return state;
    }

    /// <summary>
    /// Continues from a saved state, and returns whether it does so bit for bit. On another vector width it
    /// continues to round-off.
    /// </summary>
    internal bool RestoreState(double[] state, bool isSameWidth = true)
    {
        Require.That(state.Length > FieldsEnd, $"The saved state is of another mesh.");
        (Step, Time, AppliedStress, double speed, double stiffness) = ((int)state[0], state[1], state[2], state[3], state[4]);
        scheme.Motion = new Motion(speed, stiffness);
        state.AsSpan(HeaderLength, N * N).CopyTo(current.Plus);
        state.AsSpan(HeaderLength + N * N, N * N).CopyTo(current.Minus);
        return scheme.Restore(state.AsSpan(FieldsEnd), isSameWidth, current, next, Time);
    }
}
