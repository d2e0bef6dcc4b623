using Groma.Verification;

namespace Groma.Solver.Tests;

public class FixedPointTests
{
    [Fact]
    public void ExtrapolationLeavesOneIterationAStepOnSmoothData()
    {
        Solution solution = Solution.Compute(Smooth(6), 12, TimeStepping.Uniform(0.01, 20));
        Assert.All(solution.Steps.Skip(6), step => Assert.Equal(1, step.Iterations));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(6)]
    [InlineData(9)]
    public void TheGuessIsExactForPolynomialsOfDegreeBelowSix(int known)
    {
        double Polynomial(double t) => Math.Pow(t - 0.3, Math.Min(known, 6) - 1);
        var history = new StressHistory(16);
        for (int k = 0; k < known; k++)
        {
            history.PlanExtrapolation(k + 0.01 * k * k);
            history.Iterate.Values.Fill(Polynomial(k + 0.01 * k * k));
            history.Accept(k + 0.01 * k * k);
        }

        history.PlanExtrapolation(known + 0.5);
        history.FormGuess<PortableLanes>(0, 8);
        Close(Polynomial(known + 0.5), history.Guess.Values[7], 1e-9);
        Assert.Equal(0, history.Guess.Values[8]);
    }

    [Fact]
    public void AfterAVeryShortStepTheGuessIsTheLastStress()
    {
        var history = new StressHistory(8);
        foreach ((double time, double stress) in new[] { (0, 5), (1e-9, 7) })
        {
            history.Iterate.Values.Fill(stress);
            history.Accept(time);
        }

        history.PlanExtrapolation(1);
        history.FormGuess<PortableLanes>(0, 8);
        Assert.Equal(7, history.Guess.Values[0]);
    }

    [Fact]
    public void DampingSolvesAStepOnWhichThePlainIterationDiverges()
    {
        StepReport step = Solution.Compute(Stiff(64), 64, TimeStepping.Uniform(0.2, 1)).Steps[0];
        Assert.Equal(StepStatus.Solved, step.Status);
        Assert.InRange(step.Iterations, 20, 70);
    }

    [Theory]
    [InlineData(8, 8)]
    [InlineData(40, 20)]
    [InlineData(64, 64)]
    public void AnUnsolvedStepIsReportedAndMovesNothing(int n, int m)
    {
        Problem problem = Rough(n, m);
        using var simulation = new Simulation(problem, n, TimeStepping.Uniform(0.01, 1), new() { MaxIterations = 1 });
        Frame before = simulation.Snapshot();
        StepReport report = simulation.Advance();

        Assert.Equal((StepStatus.NotConverged, 1, 0, 0.0), (report.Status, report.Iterations, simulation.Step, simulation.Time));
        Close(before, simulation.Snapshot(), 0);
        // The one iteration is the explicit step, so the true gap is known, and the residual must bound it.
        PlainSolver explicitStep = Faults.all.Single(fault => fault.Name == "explicit-velocity").Plain!.Value;
        Frame after = simulation.Snapshot();
        PlainSolverModule.stepper(explicitStep, problem, n).Advance(after.Plus, after.Minus, 0, 0.01);
        double gap = Floats.distance(StressOf(before, m), StressOf(after, m));
        Assert.InRange(report.Residual, gap * (1 - 1e-9), 5 * gap);
    }

    [Theory]
    [InlineData(4, 4)]
    [InlineData(64, 64)]
    public void AStressThatTurnsNaNEndsTheRunAsNotFinite(int n, int m)
    {
        Problem problem = Rough(n, m) with { AppliedStress = t => t > 0.015 ? double.NaN : 0 };
        Solution solution = Solution.Compute(problem, n, TimeStepping.Uniform(0.04, 4));
        Assert.False(solution.IsComplete);
        Assert.Equal([StepStatus.Solved, StepStatus.NotFinite], solution.Steps.Select(step => step.Status));
        Assert.Equal(2, solution.Frames.Count);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void TheToleranceIsRelativeToL(double l)
    {
        Problem problem = Rough(9, 9, l) with { AppliedStress = _ => 0 };
        StepReport step = Solution.Compute(problem, 9, TimeStepping.Uniform(0.5 / l, 1), new() { Tolerance = 1e-6 }).Steps[0];
        Assert.InRange(step.Residual, 1e-8 * l, 1e-6 * l);
    }

    [Theory]
    [InlineData(1e9, 0)]
    [InlineData(0, 1e9)]
    public void LargeValuesStopAtTheirOwnRoundOff(double plusSource, double minusSource)
    {
        Problem problem = Rough(12, 12) with { Forcing = new((_, _, _) => plusSource, (_, _, _) => minusSource) };
        StepReport step = Solution.Compute(problem, 12, TimeStepping.Uniform(0.1, 1)).Steps[0];
        Assert.Equal(StepStatus.Solved, step.Status);
        Assert.InRange(step.Residual, 1e-10, 4e-7);
    }
}
