namespace Groma.Solver.Tests;

/// <summary>The third-order step as docs/third-order.md states it, node by node, on the judge's stress.</summary>
internal sealed class LiteralThirdOrder(Problem problem, int n)
{
    private readonly Verification.StressOperator stress = new Verification.MeshKernel(problem.Regularisation, problem.Terms, n, problem.M).Operator(WorkerTeam.Solo);
    private readonly Dictionary<Frame, double[]> stresses = new(ReferenceEqualityComparer.Instance);

    /// <summary>The result of a step. Theta is null if the guard did not act.</summary>
    public sealed record Outcome(Frame Frame, double Courant, double? Theta, bool IsOldBranch = false);

    public Outcome Step(Frame old, double dt)
    {
        double t = old.Time;
        Frame first = Euler(old, t, dt);
        Frame second = Mix(old, Euler(first, t + dt, dt), 1.0 / 4);
        Frame third = Mix(old, Euler(second, t + dt / 2, dt), 2.0 / 3);
        double courant = new[] { Courant(old, t, dt), Courant(first, t + dt, dt), Courant(second, t + dt / 2, dt) }.Max();
        double size = third.Plus.Concat(third.Minus).Max(Math.Abs) + problem.L;
        if (problem.Forcing is not null || Excess(old, third, dt) <= (2 * n + 8) * 2.2e-16 * size * (2 + Math.Abs(Math.Log(problem.L))))
            return new(third, courant, null);

        Frame paper = PapersStep(old, dt);
        bool isOldBranch = Dissipation(old) <= Dissipation(paper);
        double G(Frame frame) => Entropy(frame) + dt * Dissipation(isOldBranch ? old : frame) - Entropy(old);
        double theta = G(paper) < 0 ? G(paper) / (G(paper) - G(third)) : 0;
        return new(Mix(paper, third, theta), Math.Max(courant, Courant(paper, t + dt, dt) / 2), theta, isOldBranch);
    }

    /// <summary>The left side of the guard's inequality, less the right.</summary>
    public double Excess(Frame old, Frame next, double dt) =>
        Entropy(next) + dt * Math.Min(Dissipation(old), Dissipation(next)) - Entropy(old);

    public double Entropy(Frame frame) => Densities(frame).Sum(d => d > 0 ? d * Math.Log(d) : 0) / (n * n);

    public double Dissipation(Frame frame)
    {
        double[] v = Stress(frame);
        return Nodes(k => (Density(frame.Plus, k) - Density(frame.Minus, k)) * (v[Shift(k, 1)] - v[k]) * n).Average();
    }

    public IEnumerable<double> Densities(Frame frame) => Nodes(k => Density(frame.Plus, k)).Concat(Nodes(k => Density(frame.Minus, k)));

    private static double Face(double far, double up, double down) => Math.Clamp((5 * up + 2 * down - far) / 6, 0, 2 * Math.Max(up, 0));

    private Frame Euler(Frame frame, double t, double dt) => BySpecies(frame, species =>
    {
        double[] rho = frame.Of(species), lambda = Velocity(frame, species, t);
        Func<double, double, double, double>? source = species == Species.Plus ? problem.Forcing?.Plus : problem.Forcing?.Minus;
        return Nodes(k =>
        {
            double D(int offset) => Density(rho, Shift(k, offset));
            double face = lambda[k] > 0 ? Face(D(1), D(0), D(-1)) : Face(D(-2), D(-1), D(0));
            return rho[k] + dt * lambda[k] * face + dt * (source?.Invoke(t, (double)(k % n) / n, (double)(k / n) / n) ?? 0);
        });
    });

    private Frame PapersStep(Frame old, double dt)
    {
        Frame guess = old;
        for (int iteration = 0; iteration < 500; iteration++)
        {
            Frame image = BySpecies(old, species =>
            {
                double[] rho = old.Of(species), lambda = Velocity(guess, species, old.Time + dt);
                return Nodes(k => rho[k] + dt * lambda[k] * Density(rho, lambda[k] > 0 ? k : Shift(k, -1)));
            });
            if (Verification.Floats.distance([.. image.Plus, .. image.Minus], [.. guess.Plus, .. guess.Minus]) <= 2e-15 * problem.L)
                return image;
            guess = Mix(guess, image, 0.7);
        }

        throw new InvalidOperationException("The literal fixed point was not found.");
    }

    private double Courant(Frame frame, double t, double dt) =>
        dt * n * Enum.GetValues<Species>()
            .Select(species => Velocity(frame, species, t))
            .Max(lambda => Nodes(k => Math.Max(lambda[k], 0) + Math.Max(-lambda[Shift(k, 1)], 0)).Max());

    private double[] Velocity(Frame frame, Species species, double t)
    {
        double applied = problem.AppliedStress(t);
        return Array.ConvertAll(Stress(frame), v => (species == Species.Plus ? -1 : 1) * (applied + v));
    }

    private double[] Stress(Frame frame) =>
        stresses.TryGetValue(frame, out double[]? known) ? known : stresses[frame] = stress.Of(frame.Plus, frame.Minus);

    private Frame Mix(Frame from, Frame to, double share) =>
        BySpecies(from, species => Nodes(k => (1 - share) * from.Of(species)[k] + share * to.Of(species)[k]));

    private static Frame BySpecies(Frame frame, Func<Species, double[]> values) =>
        frame with { Plus = values(Species.Plus), Minus = values(Species.Minus) };

    private double Density(double[] rho, int k) => (rho[Shift(k, 1)] - rho[k]) * n + problem.L;

    private int Shift(int k, int offset) => k - k % n + (k + offset + 2 * n) % n;

    private double[] Nodes(Func<int, double> value) => [.. Enumerable.Range(0, n * n).Select(value)];
}
