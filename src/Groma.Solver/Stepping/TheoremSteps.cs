namespace Groma.Solver;

/// <summary>The step-size conditions of Theorem 1.</summary>
internal static class TheoremSteps
{
    private const int Samples = 4096;

    public static int Fewest(Problem problem, int n, double end)
    {
        Require.That(problem.Regularisation == Regularisation.Fejer, $"The theorem's steps are for Fejér's weights, not for {problem.Regularisation}.");
        Require.That(problem.Terms.IsPlain, $"The theorem's steps are for the paper's model, with no other kernel, viscosity or extra stress.");
        double internalBound = (double)problem.M * problem.M * problem.L;
        double speed = 4 * internalBound + SupNorm(problem.AppliedStress, end);
        double rate = Math.Max(n * Math.Max(4 * speed, 18 * internalBound), 2 * problem.L * speed);
        // The conditions are strict, so a product that is whole but for round-off needs one step more.
        double steps = Math.Floor(end * rate * (1 + 1e-15)) + 1;
        Require.That(steps <= int.MaxValue, $"The theorem asks for {steps:G3} steps; at most {int.MaxValue} can be run.");
        return (int)steps;
    }

    /// <summary>‖a‖∞ on [0, end]: samples, then closer samples around the largest.</summary>
    public static double SupNorm(Func<double, double> a, double end)
    {
        double largest = 0, at = 0, from = 0, to = end;
        for (int pass = 0; pass < 2; pass++)
        {
            double spacing = (to - from) / Samples;
            for (int k = 0; k <= Samples; k++)
            {
                double t = from + k * spacing, size = Math.Abs(a(t));
                if (!double.IsFinite(size))
                    Require.That(false, $"The applied stress is not finite at t = {t}.");
                if (size > largest)
                    (largest, at) = (size, t);
            }

            (from, to) = (Math.Max(0, at - spacing), Math.Min(end, at + spacing));
        }

        return largest;
    }
}
