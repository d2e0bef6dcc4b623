namespace Groma.Solver;

/// <summary>A run in progress, advanced one step at a time. A step allocates nothing.</summary>
public sealed partial class Simulation : IDisposable
{
    private readonly Problem problem;
    private readonly TimeStepping stepping;
    private readonly int? stepCount;
    private readonly Integrator scheme;
    private Fields current, next;
    private bool disposed;

    /// <summary>Sets up the initial data on an N×N mesh.</summary>
    /// <exception cref="ArgumentException">A parameter is out of range, or the data are not finite.</exception>
    public Simulation(Problem problem, int n, TimeStepping stepping, SolverOptions? options = null)
    {
        (this.problem, N, this.stepping) = (problem, n, stepping);
        options ??= new SolverOptions();
        Require.Mesh(n, problem.M);
        Require.Positive(problem.L, "L");
        Require.Positive(options.Tolerance, "The tolerance");
        Require.Positive(options.Threads, "The number of threads");
        Require.Positive(options.MaxIterations, "The number of iterations");
        Require.That(options.Method is not null, $"The method must not be null.");
        stepCount = stepping.StepCount(problem, n);
        AppliedStress = problem.AppliedStress(0);
        Require.That(double.IsFinite(AppliedStress), $"The applied stress is not finite at t = 0.");
        current = new Fields(problem.Plus.Under(problem.Regularisation, n, problem.M), problem.Minus.Under(problem.Regularisation, n, problem.M));
        next = Fields.Zero(n);

        Team = new WorkerTeam(WorkerTeam.SizeFor(n, options.Threads));
        scheme = Integrator.For(problem, n, options, Team);
        scheme.Start(current, next, AppliedStress);
    }

    /// <summary>Nodes a side.</summary>
    public int N { get; }

    /// <summary>The number of steps solved so far.</summary>
    public int Step { get; private set; }

    /// <summary>The present time.</summary>
    public double Time { get; private set; }

    /// <summary>a(t) at the present time.</summary>
    public double AppliedStress { get; private set; }

    /// <summary>Whether the end time is reached.</summary>
    public bool IsFinished => Time >= stepping.End;

    /// <summary>The number of steps so far in which the entropy guard of the third-order scheme acted.</summary>
    public int GuardedSteps => scheme.GuardedSteps;

    /// <summary>θ, the share of the third-order step in the last step's blend with the paper's; 1 if the guard did not act.</summary>
    public double Blend => scheme.Blend;

    /// <summary>The present state in the solver's own arrays, which the next step but one overwrites.</summary>
    internal Frame View => new(Step, Time, AppliedStress, N, current.Plus, current.Minus);

    /// <summary>Its threads, which are free for other work between steps.</summary>
    internal WorkerTeam Team { get; }

    /// <summary>A copy of the present state.</summary>
    public Frame Snapshot() => View with { Plus = [.. current.Plus], Minus = [.. current.Minus] };

    /// <summary>Writes the present internal stress v into N² values, at index j·N + i.</summary>
    public void CopyStressTo(double[] target)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (target.Length != N * N)
            Require.That(false, $"The stress needs {N * N} values, but there is room for {target.Length}.");
        scheme.CopyStress(target);
    }

    /// <summary>Tries one step. Unless it is <see cref="StepStatus.Solved"/>, the state stays as it was.</summary>
    public StepReport Advance()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (IsFinished)
            throw new InvalidOperationException("The run has reached its end time.");

        StepReport report = stepCount is { } count
            ? Attempt(stepping.End * ((Step + 1.0) / count), stepping.End / count)
            : AttemptAutomatic();
        if (report.Status == StepStatus.Solved)
        {
            (current, next) = (next, current);
            (Step, Time, AppliedStress) = (report.Step, report.Time, problem.AppliedStress(report.Time));
            scheme.Accept(report);
        }

        return report;
    }

    /// <summary>Stops the worker threads.</summary>
    public void Dispose()
    {
        disposed = true;
        Team.Dispose();
    }

    private StepReport AttemptAutomatic()
    {
        (double speed, double stiffness) = scheme.Motion;
        double time = AutoSteps.NextTime(problem, stepping, N, Time, speed / scheme.Caution, stiffness / scheme.Caution);
        var report = new StepReport(StepStatus.NotConverged, Step + 1, Time, 0, double.NaN, 0, double.NaN);
        // Halving ends when the step no longer changes the time.
        for (double dt = time - Time; time > Time; dt /= 2, time = Time + dt)
        {
            StepReport attempt = Attempt(time, time - Time);
            report = attempt with { Iterations = report.Iterations + attempt.Iterations };
            if (report.Status == StepStatus.Solved && scheme.IsWithinLimits(report))
                return report;
        }

        return report.Status == StepStatus.Solved ? report with { Status = StepStatus.NotConverged } : report;
    }

    private StepReport Attempt(double time, double dt) =>
        scheme.Attempt(current, next, new StepPlan(Step + 1, Time, time, dt, IsAutomatic: stepCount is null));
}
