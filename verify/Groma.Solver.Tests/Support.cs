using Groma.Verification;

namespace Groma.Solver.Tests;

internal static class Support
{
    public static readonly InitialField Flat = InitialField.Sampled((_, _) => 0);

    /// <summary>Random nonnegative densities with mean L, so that every mode of the mesh takes part.</summary>
    public static Problem Rough(int n, int m, double l = 1.7)
    {
        var random = new Random(1000 * n + m);
        return new Problem(l, m, t => 0.02 * Math.Cos(40 * t) - 0.01, Field(), Field());

        InitialField Field()
        {
            List<double> values = [];
            for (int j = 0; j < n; j++)
            {
                double[] weights = [.. Enumerable.Range(0, n).Select(_ => Math.Pow(random.NextDouble(), 4))];
                double value = random.NextDouble() - 0.5, total = weights.Sum();
                foreach (double weight in weights)
                    values.Add(value += l * (weight / total - 1.0 / n));
            }

            return InitialField.FromNodes([.. values]);
        }
    }

    public static double Gaussian(double x1, double x2) => Math.Exp(-10 * (Math.Pow(x1 - 0.5, 2) + Math.Pow(x2 - 0.5, 2))) / 6;

    public static Problem Smooth(int m) =>
        new(1, m, t => 3 * t, InitialField.Sampled(Gaussian), InitialField.Sampled((x1, x2) => Gaussian(x1, x2) / 2));

    public static Problem Uniform(Func<double, double> stress, double l = 1) => new(l, 1, stress, Flat, Flat);

    /// <summary>Two walls that almost cancel: a tiny velocity and a stiff fixed point.</summary>
    public static Problem Stiff(int n)
    {
        static double Wall(double x1, double x2) => 0.5 - (x1 + x2) % 1;
        return new(1, n, _ => 0, InitialField.Smoothed(Wall, 2 * n), InitialField.Smoothed((x1, x2) => 0.999 * Wall(x1, x2), 2 * n));
    }

    public static MeshSymbol FejerSymbol(int n, int m) => new(Regularisation.Fejer, ModelTerms.Plain, n, m);

    public static double[] StressOf(Frame frame, int m) =>
        new MeshKernel(Regularisation.Fejer, ModelTerms.Plain, frame.N, m).Operator(WorkerTeam.Solo).Of(frame.Plus, frame.Minus);

    public static void Close(double expected, double actual, double tolerance) =>
        Assert.True(Math.Abs(actual - expected) <= tolerance, $"Expected {expected} within {tolerance}, but got {actual}.");

    public static void Close(double[] expected, double[] actual, double tolerance) =>
        Close(0, Floats.distance(expected, actual), tolerance);

    public static void Close(Frame expected, Frame actual, double tolerance)
    {
        Close(expected.Plus, actual.Plus, tolerance);
        Close(expected.Minus, actual.Minus, tolerance);
    }

    public static void Refused(string cause, Func<object?> action) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(action).Message, StringComparison.Ordinal);
}
