using Groma.Verification;

namespace Groma.Solver.Tests;

public class SchemeTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void MatchesTheLiteralSchemeOnEverySmallMesh(bool portable)
    {
        for (int n = 1; n <= 11; n++)
        {
            for (int m = 1; m <= n; m++)
            {
                var options = new SolverOptions { AvoidWideLanes = portable };
                Solution solution = Solution.Compute(Rough(n, m), n, TimeStepping.Uniform(0.06, 3), options);
                Assert.True(solution.IsComplete);
                Close(Literal.solve(Rough(n, m), n, 0.06, 3), solution.Frames[^1], 1e-12);
            }
        }
    }

    [Theory]
    [InlineData(7, 4)]
    [InlineData(19, 3)]
    public void AddsTheForcingAtTheNewTime(int n, int m)
    {
        Problem problem = Rough(n, m) with { Forcing = new((t, x1, x2) => t + x1 * x2, (t, x1, x2) => 9 * t * x1 - x2) };
        Close(Literal.solve(problem, n, 0.1, 2), Solution.Compute(problem, n, TimeStepping.Uniform(0.1, 2)).Frames[^1], 1e-12);
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(5, 5)]
    [InlineData(9, 5)]
    [InlineData(10, 5)]
    [InlineData(26, 12)]
    [InlineData(50, 50)]
    [InlineData(63, 63)]
    [InlineData(64, 64)]
    [InlineData(97, 9)]
    [InlineData(100, 30)]
    [InlineData(157, 157)]
    public void EachStepSolvesTheEquationAndReportsItsCourantNumber(int n, int m)
    {
        Problem problem = Rough(n, m);
        foreach (bool portable in new[] { false, true })
        {
            using var simulation = new Simulation(problem, n, TimeStepping.Uniform(1.0 / n, 2), new() { AvoidWideLanes = portable });
            while (!simulation.IsFinished)
            {
                Frame before = simulation.Snapshot();
                StepReport report = simulation.Advance();
                Frame after = simulation.Snapshot();
                double[] v = StressOf(after, m), reported = new double[n * n];
                simulation.CopyStressTo(reported);

                Close(v, reported, 1e-14);
                Assert.Equal((StepStatus.Solved, before.Step + 1, after.Time), (report.Status, report.Step, report.Time));
                Assert.Equal(problem.AppliedStress(after.Time), after.AppliedStress);
                Assert.InRange(report.Residual, 0, 1e-12 * problem.L);
                Close(0.5 / n, report.Dt, 1e-16);
                Close(Math.Max(Check(Species.Plus, -1), Check(Species.Minus, 1)), report.Courant, 1e-11);

                double Check(Species species, int sign)
                {
                    double[] old = before.Of(species), d = Floats.density(n, problem.L, old), expected = new double[n * n];
                    double[] lambda = [.. v.Select(value => sign * (after.AppliedStress + value))];
                    double courant = 0;
                    for (int node = 0; node < n * n; node++)
                    {
                        int row = node - node % n, left = row + (node + n - 1) % n, right = row + (node + 1) % n;
                        expected[node] = old[node] + report.Dt * lambda[node] * (lambda[node] > 0 ? d[node] : d[left]);
                        courant = Math.Max(courant, report.Dt * n * (Math.Max(lambda[node], 0) + Math.Max(-lambda[right], 0)));
                    }

                    Close(expected, after.Of(species), report.Dt * d.Max() * report.Residual + 1e-14);
                    return courant;
                }
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    [InlineData(11)]
    [InlineData(17)]
    [InlineData(19)]
    public void TheUpdateFindsItsExtremesAtAnyNodeOfEitherSpecies(int i)
    {
        const int N = 20;
        foreach (bool inPlus in new[] { false, true })
        {
            var expected = new Extremes(0.5 * 0.75, 3.25, 3);
            Assert.Equal(expected, Extremes<PortableLanes>(inPlus));
            if (WideLanes.IsSupported)
                Assert.Equal(expected, Extremes<WideLanes>(inPlus));
        }

        unsafe Extremes Extremes<TV>(bool inPlus)
            where TV : unmanaged, ILanes<TV>
        {
            AlignedBuffer[] rows = AlignedBuffer.Several(6, N + 4);
            // The stress jumps from 1/4 to −1/2, well away from the spike in ρ.
            int at = (i + 7) % N;
            (rows[0].Values[at], rows[0].Values[(at + 1) % N], rows[inPlus ? 1 : 2].Values[i]) = (0.25, -0.5, -3);
            var row = new UpwindRow
            {
                Stress = rows[0].Start,
                Plus = rows[1].Start,
                Minus = rows[2].Start,
                NewPlus = rows[3].Start,
                NewMinus = rows[4].Start,
                Difference = rows[5].Start,
            };
            Extremes found = Upwind<TV>.Rows(row, 1, N, N, 0, 0.5, 0.25);
            Assert.Equal([0, 0, 0, 0], rows[3].Values[N..].ToArray());
            return found;
        }
    }

    [Fact]
    public void ThePortableKernelsAreReachedWhenAskedFor()
    {
        // The two widths pad their rows differently.
        static int StateLength(bool portable)
        {
            using var simulation = new Simulation(Smooth(64), 64, TimeStepping.Auto(1), new() { AvoidWideLanes = portable });
            return simulation.SaveState().Length;
        }

        Assert.Equal(WideLanes.IsSupported && PortableLanes.Count < WideLanes.Count, StateLength(true) < StateLength(false));
    }

    [Fact]
    public void ASmallWaveDecaysByTheKnownFactor()
    {
        static double Wave(double x1, double x2) => 1e-9 * double.CosPi(2 * (x1 + 2 * x2));
        var problem = new Problem(1, 8, _ => 0, InitialField.Sampled(Wave), InitialField.Sampled((x1, x2) => -Wave(x1, x2)));
        Frame last = Solution.Compute(problem, 16, TimeStepping.Uniform(1, 20), new() { Tolerance = 1e-20 }).Frames[^1];
        Close(0.81147219, (last.Plus[0] - last.Minus[0]) / 2e-9, 1e-8);
    }

    [Theory]
    [InlineData(100, 100)]
    [InlineData(150, 9)]
    [InlineData(157, 157)]
    public void ThreadsChangeNoBit(int n, int m)
    {
        Solution Solve(int threads) => Solution.Compute(Rough(n, m), n, TimeStepping.Uniform(0.004, 2), new() { Threads = threads });
        Solution one = Solve(1);
        foreach (Solution other in new[] { Solve(2), Solve(3) })
        {
            Assert.Equal(one.Steps, other.Steps);
            Close(one.Frames[^1], other.Frames[^1], 0);
        }
    }

    [Theory]
    [InlineData(20, 6, 1)]
    [InlineData(96, 96, 2)]
    public void AStepAllocatesNothing(int n, int m, int threads)
    {
        // The count is exact only with no background collections, which the project file turns off.
        Assert.Equal(System.Runtime.GCLatencyMode.Batch, System.Runtime.GCSettings.LatencyMode);
        using var simulation = new Simulation(Smooth(m), n, TimeStepping.Auto(1), new() { Threads = threads });
        simulation.Advance();
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int step = 0; step < 5; step++)
            simulation.Advance();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Theory]
    [InlineData(12, 5, 2)]
    [InlineData(12, 5, 9)]
    [InlineData(64, 64, 8)]
    public void ARestoredRunContinuesBitForBit(int n, int m, int steps)
    {
        using Simulation first = new(Smooth(m), n, TimeStepping.Auto(2)), second = new(Smooth(m), n, TimeStepping.Auto(2));
        for (int step = 0; step < steps; step++)
            first.Advance();
        second.RestoreState(first.SaveState());
        Assert.Equal((first.Step, first.Time, first.AppliedStress), (second.Step, second.Time, second.AppliedStress));
        for (int step = 0; step < 4; step++)
            Assert.Equal(first.Advance(), second.Advance());
        Close(first.Snapshot(), second.Snapshot(), 0);
        Assert.Contains("another mesh", Assert.Throws<ArgumentException>(() => second.RestoreState([1, 2])).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(64)]
    public void AStateFromAnotherVectorWidthContinuesToRoundOff(int m)
    {
        TimeStepping stepping = TimeStepping.Uniform(0.2, 40);
        using Simulation first = new(Smooth(m), 64, stepping), second = new(Smooth(m), 64, stepping, new() { AvoidWideLanes = true });
        for (int step = 0; step < 20; step++)
            first.Advance();
        Assert.False(second.RestoreState(first.SaveState(), isSameWidth: false));
        double[] stress = new double[64 * 64];
        second.CopyStressTo(stress);
        Close(StressOf(first.Snapshot(), m), stress, 1e-15);
        while (!first.IsFinished)
            Assert.Equal(first.Advance().Time, second.Advance().Time);
        Close(first.Snapshot(), second.Snapshot(), 1e-12);
        Assert.False(first.RestoreState([.. first.SaveState(), 0]));
        Assert.True(first.RestoreState(first.SaveState()));
    }
}
