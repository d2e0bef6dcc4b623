namespace Groma.Solver.Tests;

public class InterfaceTests
{
    private static readonly TimeStepping OneStep = TimeStepping.Uniform(0.1, 1);

    [Fact]
    public void TheReconstructionIsLinearInTime()
    {
        Solution solution = Solution.Compute(Rough(5, 5), 5, TimeStepping.Uniform(0.3, 3));
        double At(int frame) => solution.Frames[frame].ValueAt(Species.Minus, 0.33, 0.9);
        foreach ((double t, double expected) in new[] { (0, At(0)), (0.05, (At(0) + At(1)) / 2), (0.225, 0.75 * At(2) + 0.25 * At(3)), (0.3, At(3)) })
            Close(expected, solution.ValueAt(Species.Minus, t, 0.33, 0.9), 1e-15);
        Refused("0.31 is outside [0, 0.3]", () => solution.ValueAt(Species.Plus, 0.31, 0, 0));
        Refused("outside", () => solution.ValueAt(Species.Plus, -1e-9, 0, 0));
    }

    [Fact]
    public void ProgressIsReportedUntilCancellation()
    {
        using var stop = new CancellationTokenSource();
        var progress = new CancelAtSecondStep(stop);
        Assert.Throws<OperationCanceledException>(() => Solution.Compute(Smooth(2), 4, TimeStepping.Uniform(1, 99), null, progress, stop.Token));
        Assert.Equal([1, 2], progress.Steps);
    }

    [Fact]
    public void BadProblemsAreRefusedWithTheirCause()
    {
        static Simulation Start(Problem problem, int n = 4, SolverOptions? options = null) => new(problem, n, OneStep, options);
        Refused("M must be between 1 and N = 4, but is 5", () => Start(Smooth(5)));
        Refused("M must be", () => Start(Smooth(0)));
        Refused("N must be between 1 and 8192, but is 0", () => Start(Smooth(1), 0));
        Refused("N must be", () => Start(Smooth(1), 8193));
        Refused("M must be", () => Start(Smooth(0), 8192));
        Refused("M must be", () => Kernel.Symbol(4, 5));
        Refused("M must be", () => Flat.OnMesh(4, 5));
        foreach (double l in new[] { 0, -1, double.NaN, double.PositiveInfinity })
            Refused("L must be positive and finite", () => Start(Smooth(1) with { L = l }));
        Refused("The tolerance must", () => Start(Smooth(1), options: new() { Tolerance = 0 }));
        Refused("threads must", () => Start(Smooth(1), options: new() { Threads = 0 }));
        Refused("iterations must", () => Start(Smooth(1), options: new() { MaxIterations = 0 }));
        Refused("not finite at t = 0", () => Start(Uniform(t => 1 / t)));
    }

    [Fact]
    public void BadDataAreRefusedWithTheirPlace()
    {
        Refused("x1 = 0.5, x2 = 0.25", () => InitialField.Sampled((x1, x2) => 1 / (x1 * x2 - 0.125)).OnMesh(4, 1));
        Refused("index 0 is not finite", () => InitialField.FromNodes([double.NaN]));
        Refused("N = 2 needs 4 initial values, but 3", () => InitialField.FromNodes([1, 2, 3]).OnMesh(2, 1));
        Refused("Q ≥ 2M = 8, but Q is 7", () => InitialField.Smoothed(Gaussian, 7).OnMesh(4, 4));
    }

    [Fact]
    public void BadTimesAreRefused()
    {
        Refused("The end time must", () => TimeStepping.Auto(double.NaN));
        Refused("at least 1, but is 0", () => TimeStepping.Uniform(1, 0));
        Refused("1.5 is outside [0, 1]", () => TimeStepping.Auto(1, 1.5));
        Refused("-1 is outside", () => TimeStepping.Auto(1, -1));
        Refused("The theorem asks for", () => TimeStepping.Theorem(1e9).StepCount(Smooth(4), 4));
        Refused("not finite at t = 1", () => TimeStepping.Theorem(1).StepCount(Uniform(t => 1 / (t - 1)), 4));
    }

    [Fact]
    public void ASimulationRefusesMisuse()
    {
        var simulation = new Simulation(Smooth(2), 3, OneStep);
        Exception wrongSize = Assert.Throws<ArgumentException>(() => simulation.CopyStressTo(new double[8]));
        Assert.Contains("needs 9 values, but there is room for 8", wrongSize.Message, StringComparison.Ordinal);
        simulation.Advance();
        Assert.Contains("end time", Assert.Throws<InvalidOperationException>(() => simulation.Advance()).Message, StringComparison.Ordinal);
        simulation.Dispose();
        Assert.Throws<ObjectDisposedException>(() => simulation.Advance());
        Assert.Throws<ObjectDisposedException>(() => simulation.CopyStressTo(new double[9]));
    }

    [Fact]
    public void DisposingASimulationStopsItsThreads()
    {
        var threads = new Thread[2];
        using var both = new Barrier(2);
        using (var simulation = new Simulation(Smooth(2), 96, OneStep, new() { Threads = 2 }))
        {
            simulation.Team.Share(2, (worker, _, _) =>
            {
                threads[worker] = Thread.CurrentThread;
                both.SignalAndWait();
            });
        }

        Assert.False(threads[1].IsAlive);
    }

    private sealed class CancelAtSecondStep(CancellationTokenSource stop) : IProgress<StepReport>
    {
        public List<int> Steps { get; } = [];

        public void Report(StepReport value)
        {
            Steps.Add(value.Step);
            if (value.Step == 2)
                stop.Cancel();
        }
    }
}
