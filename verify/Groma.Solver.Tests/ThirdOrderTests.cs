using static Groma.Solver.Tests.ThirdOrderSupport;

namespace Groma.Solver.Tests;

public class ThirdOrderTests
{
    [Fact]
    public void ThePapersSchemeIsTheDefaultAndHasNoGuard()
    {
        Assert.Same(StepMethod.ImexUpwind, new SolverOptions().Method);
        Assert.Equal("ImexUpwind ThirdOrder", $"{StepMethod.ImexUpwind} {StepMethod.ThirdOrder}");
        using var simulation = new Simulation(Rocked(5), 12, TimeStepping.Uniform(10, 10));
        simulation.Advance();
        Assert.Equal((0, 1.0), (simulation.GuardedSteps, simulation.Blend));
        Refused("method must not be null", () => new Simulation(Waves, 12, TimeStepping.Auto(1), new() { Method = null! }));
    }

    [Fact]
    public void TheWavesGiveTheValuesOfAnIndependentImplementation()
    {
        Frame last = Solution.Compute(Waves, 12, TimeStepping.Uniform(0.5, 24), Third).Frames[^1];
        Close(-0.162145536907506, last.Plus[5 * 12 + 3], 1e-15);
        Close(0.074278055543090, last.Minus[5 * 12 + 3], 1e-15);
        Close(0.023556227266037, last.Plus.Average(value => value * value), 1e-15);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void MatchesTheLiteralSchemeOnEverySmallMesh(bool portable)
    {
        for (int n = 1; n <= 11; n++)
        {
            for (int m = 1; m <= n; m++)
                Assert.Equal(2, Compare(Rough(n, m), n, TimeStepping.Uniform(0.06, 2), Third with { AvoidWideLanes = portable }).Count);
        }
    }

    [Theory]
    [InlineData(12, 12, true)]
    [InlineData(13, 4, true)]
    [InlineData(21, 12, true)]
    [InlineData(54, 54, false)]
    [InlineData(63, 40, false)]
    [InlineData(157, 157, false)]
    public void MatchesTheLiteralSchemeOnEachTransform(int n, int m, bool isBanded)
    {
        Assert.Equal(isBanded, StressTransform.Cheapest<PortableLanes>(FejerSymbol(n, m), WorkerTeam.Solo) is BandTransform);
        foreach (bool portable in new[] { false, true })
            Assert.Single(Compare(Rough(n, m), n, TimeStepping.Uniform(0.5 / n, 1), Third with { AvoidWideLanes = portable }));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void MatchesTheLiteralSchemeHoweverARowSplitsIntoVectors(bool portable)
    {
        for (int n = 14; n <= 33; n++)
            Assert.Single(Compare(Rough(n, 3), n, TimeStepping.Uniform(0.5 / n, 1), Third with { AvoidWideLanes = portable }));
    }

    [Theory]
    [InlineData(7, 4)]
    [InlineData(27, 3)]
    public void EachStageTakesTheForcingAtItsOwnTime(int n, int m)
    {
        Problem problem = Rough(n, m) with { Forcing = new((t, x1, x2) => Math.Exp(9 * t) + x1 * x2, (t, x1, x2) => 90 * t * t * x1 - x2) };
        Assert.Equal(2, Compare(problem, n, TimeStepping.Uniform(0.1, 2), Third).Count);
    }

    [Fact]
    public void TheOrderIsThree()
    {
        Frame[] ends = [End(16), End(32), End(64)];
        Close(6.020e-4, Gap(ends[0], ends[1]), 5e-8);
        Close(7.703e-5, Gap(ends[1], ends[2]), 5e-9);

        static Frame End(int n)
        {
            Problem problem = Waves with { M = 8, Plus = Rocked(8).Plus };
            return Solution.Compute(problem, n, TimeStepping.Uniform(0.5, 2 * n), Third).Frames[^1];
        }

        static double Gap(Frame coarse, Frame fine) => Enum.GetValues<Species>().Max(species => coarse.Of(species)
            .Select((value, k) => Math.Abs(value - fine.Of(species)[2 * (k / coarse.N * fine.N + k % coarse.N)])).Max());
    }

    [Theory]
    [InlineData(5)]
    [InlineData(26)]
    public void AStateAtRestKeepsEveryBit(int n)
    {
        Problem rough = Rough(n, 3);
        Solution solution = Solution.Compute(rough with { AppliedStress = _ => 0, Minus = rough.Plus }, n, TimeStepping.Uniform(1, 2), Third);
        Close(solution.Frames[0], solution.Frames[2], 0);
    }

    [Fact]
    public void AGivenCountIsUsedEvenWhenItIsUnstable()
    {
        Solution solution = Solution.Compute(Uniform(_ => 10), 4, TimeStepping.Uniform(0.3, 3), Third);
        Assert.Equal([4.0, 4.0, 4.0], solution.Steps.Select(step => Math.Round(step.Courant, 12)));
        Close(-3, solution.Frames[^1].Plus[0], 1e-14);
    }

    [Theory]
    [InlineData(4, 1, 0.01, double.NaN)]
    [InlineData(4, 4, 0.015, double.NaN)]
    [InlineData(24, 4, 0.02, double.PositiveInfinity)]
    [InlineData(54, 54, 0.015, double.NaN)]
    [InlineData(54, 54, 0.02, 1e300)]
    public void AStageThatIsNotFiniteMovesNothingAndSpoilsNothing(int n, int m, double when, double stress)
    {
        bool isBroken = false;
        Problem problem = Rough(n, m) with { AppliedStress = t => isBroken && Math.Abs(t - when) < 1e-9 ? stress : 0 };
        TimeStepping stepping = TimeStepping.Uniform(0.02, 2);
        using var simulation = new Simulation(problem, n, stepping, Third);
        simulation.Advance();
        isBroken = true;
        StepReport report = FailsWithoutMoving(simulation);
        Assert.Equal((StepStatus.NotFinite, 2, 3, double.NaN), (report.Status, report.Step, report.Iterations, report.Residual));

        isBroken = false;
        simulation.Advance();
        Close(Solution.Compute(problem, n, stepping, Third).Frames[^1], simulation.View, 0);
    }

    [Fact]
    public void AForcingThatIsNaNAtOneNodeIsNotFinite()
    {
        Problem problem = Rough(8, 3) with { Forcing = new((_, _, _) => 0, (t, x1, x2) => t == 0.5 && x1 == 0.25 && x2 == 0.5 ? double.NaN : 0) };
        using var simulation = new Simulation(problem, 8, TimeStepping.Uniform(1, 1), Third);
        Assert.Equal(StepStatus.NotFinite, FailsWithoutMoving(simulation).Status);
    }
}
