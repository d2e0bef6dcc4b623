using Groma.Verification;

namespace Groma.Solver.Tests;

public class SteppingTests
{
    [Theory]
    [InlineData(50, 50, 1, 3, 3.38, 7_605_001)] // 18M²L binds: the paper's experiment
    [InlineData(4, 1, 1, -10, 1, 225)] // 4(4M²L + ‖a‖) binds
    [InlineData(1, 1, 10, 0, 0.5, 401)] // the condition on dt alone binds
    [InlineData(3, 2, 0.5, 0, 0.1, 11)]
    public void TheoremTakesTheFewestStepsThatMeetBothConditions(int n, int m, double l, double slope, double end, int steps) =>
        Assert.Equal(steps, TimeStepping.Theorem(end).StepCount(Uniform(t => slope * t, l) with { M = m }, n));

    [Theory]
    [InlineData(0.00001)]
    [InlineData(0.7654321)]
    [InlineData(1.2345678)]
    [InlineData(1.99999)]
    public void TheSupNormFindsAPeakBetweenSamplesAndStaysInsideTheRun(double peak) =>
        Close(5, TheoremSteps.SupNorm(t => t is < 0 or > 2 ? double.NaN : Math.Abs(t - peak) - 5, 2), 3e-7);

    [Fact]
    public void AGivenCountIsUsedEvenWhenItIsUnstable()
    {
        Solution solution = Solution.Compute(Uniform(_ => 10), 4, TimeStepping.Uniform(0.3, 3));
        Assert.Equal([4.0, 4.0, 4.0], solution.Steps.Select(step => Math.Round(step.Courant, 12)));
        Assert.Equal(0.3, solution.Frames[^1].Time);
    }

    [Theory]
    [InlineData(0, 1, 1, 8, 16)]
    [InlineData(0, 1, 1, 16, 32)] // at rest, dt still shrinks with dx
    [InlineData(0, 3, 1, 8, 48)]
    [InlineData(0, 1, 0.01, 8, 16)]
    [InlineData(-5, 1, 2, 8, 160)]
    public void AutoAimsAtHalfTheCourantLimit(double stress, double l, double end, int n, int steps)
    {
        Solution solution = Solution.Compute(Uniform(_ => stress, l), n, TimeStepping.Auto(end));
        Assert.Null(TimeStepping.Auto(end).StepCount(Uniform(_ => 0), n));
        Assert.Equal(steps, solution.Steps.Count);
        Assert.All(solution.Steps, step => Close(end / steps, step.Dt, 1e-12));
    }

    [Fact]
    public void AutoCountsTheInternalStressFromItsFirstStep()
    {
        // The stress is 1/16 of this wave, and the fastest speed is 20 + 1/16.
        Problem sheared = Uniform(_ => 20) with { M = 2, Plus = InitialField.Sampled((x1, x2) => double.CosPi(2 * (x1 + x2))) };
        using var simulation = new Simulation(sheared, 4, TimeStepping.Auto(1000));
        Assert.InRange(simulation.Advance().Courant, 0.45, 0.5);
    }

    [Fact]
    public void AutoLandsExactlyWhereASumWouldRoundShort() =>
        Assert.Equal(0.9, AutoSteps.NextTime(Uniform(_ => 0, 0.01), TimeStepping.Auto(100, 0.9), 1, 0.2, 0, 0));

    [Fact]
    public void AutoKeepsTheFixedPointContracting() =>
        Close(0.01, AutoSteps.NextTime(Uniform(_ => 0), TimeStepping.Auto(1), 4, 0, 0, 100), 1e-15);

    [Fact]
    public void AutoLandsOnTheOutputTimesInAnyOrder()
    {
        Solution solution = Solution.Compute(Smooth(4), 8, TimeStepping.Auto(1, 0.77, 0, 0.123, 1, 0.123));
        Assert.Subset(solution.Frames.Select(frame => frame.Time).ToHashSet(), new HashSet<double> { 0.123, 0.77, 1 });
        Assert.All(solution.Steps, step => Assert.InRange(step.Dt, 1e-3, 1));
    }

    [Fact]
    public void AutoHalvesAStepThatTurnsOutTooLong()
    {
        Solution solution = Solution.Compute(Uniform(t => t > 0.5 ? 6 : 0), 4, TimeStepping.Auto(1));
        Assert.All(solution.Steps, step => Assert.InRange(step.Courant, 0, 0.95));
        Assert.Equal((0.125 / 4, 3, 0.75), (solution.Steps[4].Dt, solution.Steps[4].Iterations, solution.Steps[4].Courant));
    }

    [Theory]
    [InlineData(1e30, StepStatus.NotConverged)]
    [InlineData(double.NaN, StepStatus.NotFinite)]
    public void AutoGivesUpOnAStressThatNoStepCanFollow(double stress, StepStatus status)
    {
        Solution solution = Solution.Compute(Uniform(t => t > 0.5 ? stress : 0), 2, TimeStepping.Auto(1));
        Assert.Equal((status, 3, 0.5), (solution.Steps[^1].Status, solution.Steps[^1].Step, solution.Frames[^1].Time));
    }

    [Fact]
    public void AutoGetsThroughStiffDataAndZeroDensities()
    {
        InitialField walls = InitialField.Sampled((x1, x2) => 0.5 - (x1 + x2) % 1);
        foreach (Problem problem in new[] { Stiff(16), new Problem(1, 16, Math.Cos, walls, Flat) })
        {
            Solution solution = Solution.Compute(problem, 16, TimeStepping.Auto(0.5));
            Assert.True(solution.IsComplete);
            Assert.InRange(Floats.density(16, 1, solution.Frames[^1].Plus).Min(), -1e-12, 1);
        }
    }
}
