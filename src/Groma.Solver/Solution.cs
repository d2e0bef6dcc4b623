namespace Groma.Solver;

/// <summary>A whole run held in memory, with the paper's Q1 reconstruction. For long runs use <see cref="Simulation"/>.</summary>
public sealed class Solution
{
    private readonly double[] times;

    private Solution(List<Frame> frames, List<StepReport> steps)
    {
        (Frames, Steps) = (frames, steps);
        times = [.. frames.Select(frame => frame.Time)];
    }

    /// <summary>The initial frame, and one for every solved step.</summary>
    public IReadOnlyList<Frame> Frames { get; }

    /// <summary>The report of every step; only the last can be unsolved.</summary>
    public IReadOnlyList<StepReport> Steps { get; }

    /// <summary>Whether the run reached its end time.</summary>
    public bool IsComplete => Steps[^1].Status == StepStatus.Solved;

    /// <summary>Runs a problem to its end time, or to the first step that cannot be solved.</summary>
    /// <exception cref="OperationCanceledException">Cancellation was requested.</exception>
    public static Solution Compute(
        Problem problem,
        int n,
        TimeStepping stepping,
        SolverOptions? options = null,
        IProgress<StepReport>? progress = null,
        CancellationToken cancellation = default)
    {
        using var simulation = new Simulation(problem, n, stepping, options);
        List<Frame> frames = [simulation.Snapshot()];
        List<StepReport> steps = [];
        while (!simulation.IsFinished)
        {
            cancellation.ThrowIfCancellationRequested();
            steps.Add(simulation.Advance());
            progress?.Report(steps[^1]);
            if (steps[^1].Status != StepStatus.Solved)
                break;
            frames.Add(simulation.Snapshot());
        }

        return new Solution(frames, steps);
    }

    /// <summary>The Q1 reconstruction at any computed time and any point: linear in each of t, x1 and x2.</summary>
    public double ValueAt(Species species, double t, double x1, double x2)
    {
        Require.That(t >= 0 && t <= times[^1], $"The time {t} is outside [0, {times[^1]}].");
        int found = Array.BinarySearch(times, t);
        if (found >= 0)
            return Frames[found].ValueAt(species, x1, x2);
        Frame before = Frames[~found - 1], after = Frames[~found];
        double fraction = (t - before.Time) / (after.Time - before.Time);
        return double.Lerp(before.ValueAt(species, x1, x2), after.ValueAt(species, x1, x2), fraction);
    }
}
