using static Groma.Solver.Tests.ThirdOrderSupport;

namespace Groma.Solver.Tests;

public class EntropyGuardTests
{
    [Fact]
    public void TheGuardBlendsAsInAnIndependentImplementation()
    {
        List<double> thetas = [.. Compare(Rocked(5), 12, TimeStepping.Uniform(10, 10), Third).Select(step => step.Theta!.Value)];
        Assert.Equal(10, thetas.Count);
        Close(0.930, thetas[0], 5e-4);
        Close(0.645, thetas[^1], 5e-4);
    }

    [Theory]
    [InlineData(13, 5, false)]
    [InlineData(25, 5, false)]
    [InlineData(25, 5, true)]
    [InlineData(54, 54, false)]
    public void ABlendMatchesTheLiteralOneAndKeepsTheInequality(int n, int m, bool portable)
    {
        Problem problem = Rocked(m, 0.2 / n);
        List<LiteralThirdOrder.Outcome> steps = Compare(problem, n, TimeStepping.Uniform(2, 2), Third with { AvoidWideLanes = portable });
        Assert.All(steps, step => Assert.InRange(step.Theta!.Value, 0.01, 0.999));
        Assert.InRange(new LiteralThirdOrder(problem, n).Excess(steps[0].Frame, steps[1].Frame, 1), -1, 0);
    }

    [Fact]
    public void BlendsKeepTheDensitiesAndTheInequalityOnBothBranches()
    {
        Problem problem = Rocked(8) with { Minus = InitialField.Sampled((x1, x2) => 0.06 * double.SinPi(2 * (x1 + x2))) };
        TimeStepping stepping = TimeStepping.Uniform(8, 4);
        Assert.Equal(
            [(true, true), (true, false), (true, false), (true, false)],
            Compare(problem, 8, stepping, Third).Select(step => (step.Theta < 1, step.IsOldBranch)));

        var literal = new LiteralThirdOrder(problem, 8);
        IReadOnlyList<Frame> frames = Solution.Compute(problem, 8, stepping, Third).Frames;
        Assert.InRange(frames.SelectMany(literal.Densities).Min(), 0, 1);
        Assert.All(frames.Zip(frames.Skip(1)), pair => Assert.InRange(literal.Excess(pair.First, pair.Second, 2), -1, 0));
    }

    [Fact]
    public void AGuardedStepReportsThePapersStepToo()
    {
        TimeStepping stepping = TimeStepping.Uniform(1, 1);
        StepReport report = Solution.Compute(Rocked(5), 12, stepping, Third).Steps[0];
        Assert.InRange(report.Residual, double.Epsilon, 1e-12);

        // Three stages, the fixed point, and the stresses of the paper's step and of the blend.
        StepStatus Within(int iterations) => Solution.Compute(Rocked(5), 12, stepping, Third with { MaxIterations = iterations }).Steps[0].Status;
        Assert.Equal((StepStatus.Solved, StepStatus.NotConverged), (Within(report.Iterations - 5), Within(report.Iterations - 6)));
    }

    [Fact]
    public void WhenThePapersStepIsNotFoundNothingMoves()
    {
        using var simulation = new Simulation(Rocked(5), 12, TimeStepping.Uniform(1, 1), Third with { MaxIterations = 2 });
        StepReport report = FailsWithoutMoving(simulation);
        Assert.Equal((StepStatus.NotConverged, 5, 0, 1.0), (report.Status, report.Iterations, simulation.GuardedSteps, simulation.Blend));
        Assert.InRange(report.Residual, 1e-12, 1);
    }

    [Fact]
    public void AnUnguardedStepResetsTheBlendButNotTheCount()
    {
        Problem problem = Rocked(5) with { AppliedStress = t => t < 1 ? 0.02 * Math.Cos(3 * t) : -0.02 };
        Assert.Equal([true, false], Compare(problem, 12, TimeStepping.Uniform(2, 2), Third).Select(step => step.Theta is not null));
    }

    [Fact]
    public void WithForcingThereIsNoGuard()
    {
        Problem problem = Rocked(5) with { Forcing = new((_, _, _) => 0, (_, _, _) => 0) };
        Assert.Null(Assert.Single(Compare(problem, 12, TimeStepping.Uniform(1, 1), Third)).Theta);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-15)]
    [InlineData(1e-9)]
    public void RoundOffInEmptyCellsDoesNotCallTheGuard(double stress)
    {
        InitialField wall = InitialField.Sampled((x1, _) => 0.5 - x1);
        using var simulation = new Simulation(new Problem(1, 4, _ => stress, wall, wall), 25, TimeStepping.Uniform(1, 20), Third);
        while (!simulation.IsFinished)
            Assert.Equal(StepStatus.Solved, simulation.Advance().Status);
        Assert.Equal(0, simulation.GuardedSteps);
    }

    [Theory]
    [InlineData(-3, 5)]
    [InlineData(3, 0.25)]
    public void TheInequalityIsAllowedItsRoundOffAndNoMore(double logL, double dissipation)
    {
        double l = Math.Exp(logL), allowed = (2 * 1000 + 8) * Math.ScaleB(1, -52) * (7 + l) * 5;
        var guard = new EntropyGuard(new Balance(0, 1, 0), 0.125, 1000, l);
        Balance Gaining(double excess) => new(excess - 0.125 * Math.Min(1, dissipation), dissipation, 7);
        Assert.True(guard.Admits(Gaining(0.999 * allowed)));
        Assert.False(guard.Admits(Gaining(1.001 * allowed)));
        Assert.False(guard.Admits(Gaining(double.NaN)));
    }

    [Theory]
    [InlineData(8, 3, 10, 1, 0.5)] // the old D is the minimum at the paper's step, though not at the other end
    [InlineData(8, 1, 10, 7, 0.3)] // and the reverse
    [InlineData(9, 2, 10, 2, 0)]
    [InlineData(9.000001, 2, 10, 2, 0)]
    [InlineData(10, 2, 10, 2, 0)]
    [InlineData(11, 2, 10, 2, 0)]
    [InlineData(double.NaN, 2, 10, 2, 0)]
    public void ThetaIsTheRootOfTheChordOrZero(double paperEntropy, double paperDissipation, double entropy, double dissipation, double theta)
    {
        var guard = new EntropyGuard(new Balance(10, 2, 0), 0.5, 4, 1);
        Close(theta, guard.Blend(new Balance(paperEntropy, paperDissipation, 0), new Balance(entropy, dissipation, 0)), 1e-15);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 3)]
    [InlineData(8, 8)]
    [InlineData(19, 4)]
    [InlineData(54, 54)]
    [InlineData(63, 40)]
    public void TheBalanceIsThatOfItsDefinition(int n, int m)
    {
        Problem problem = Rough(n, m);
        var literal = new LiteralThirdOrder(problem, n);
        // A dip in either species gives the largest |ρ|, and a negative density.
        foreach ((Species species, int node) in new[] { (Species.Plus, 0), (Species.Minus, n * n - 1), (Species.Minus, n * (n / 2)), (Species.Plus, n - 1) })
        {
            var frame = new Frame(0, 0, 0, n, problem.Plus.OnMesh(n, m), problem.Minus.OnMesh(n, m));
            frame.Of(species)[node] = -5;
            foreach (Balance balance in WideLanes.IsSupported ? [Of<PortableLanes>(frame), Of<WideLanes>(frame)] : new[] { Of<PortableLanes>(frame) })
            {
                Close(literal.Entropy(frame), balance.Entropy, 1e-12);
                Close(literal.Dissipation(frame), balance.Dissipation, 1e-12);
                Assert.Equal(5, balance.Magnitude);
            }
        }

        Balance Of<TV>(Frame frame)
            where TV : unmanaged, ILanes<TV>
        {
            var mesh = new TiledMesh(n, StressTransform.Cheapest<TV>(FejerSymbol(n, m), WorkerTeam.Solo), WorkerTeam.Solo);
            return new StageSweep<TV>(mesh, new StressHistory(mesh.EncodedLength), problem.L).Measure(new Fields(frame.Plus, frame.Minus));
        }
    }

    [Fact]
    public void TheLogarithmIsWithinThreeUlp()
    {
        var random = new Random(1);
        List<double> arguments = [Logarithm.Smallest, 1e308, 0.5, 1, 2, Math.BitDecrement(1), Math.BitIncrement(1), Math.Sqrt(2), Math.Sqrt(0.5)];
        foreach (double range in new[] { 1e-8, 0.4, 3, 700 })
            arguments.AddRange(Enumerable.Range(0, 2000).Select(_ => Math.Exp(range * (2 * random.NextDouble() - 1))));
        foreach (double x in arguments)
        {
            double expected = Math.Log(x), ulp = Math.BitIncrement(Math.Abs(expected)) - Math.Abs(expected);
            Close(expected, Logarithm.Of(PortableLanes.All(x)).Largest(), 3 * ulp);
            if (WideLanes.IsSupported)
                Close(expected, Logarithm.Of(WideLanes.All(x)).Largest(), 3 * ulp);
        }
    }
}
