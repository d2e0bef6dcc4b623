namespace Groma.Solver;

/// <summary>Three explicit stages, blended with the paper's step where they would gain entropy. See docs/third-order.md.</summary>
internal sealed class ThirdOrderScheme<TV> : Integrator
    where TV : unmanaged, ILanes<TV>
{
    private const int Stages = 3;
    private const double LargestCourant = 0.5;

    private readonly Problem problem;
    private readonly TiledMesh mesh;
    private readonly StressHistory history;
    private readonly StageSweep<TV> sweep;
    private readonly FixedPoint<TV> fixedPoint;
    private readonly ForcingSampler? forcing;

    // Holds the second stage, and then the paper's step.
    private readonly Fields between;

    private Balance present;

    // Of the last attempt. The blend is null if the guard did not act.
    private double stiffness;
    private double? blend;

    public ThirdOrderScheme(Problem problem, TiledMesh mesh, SolverOptions options)
    {
        Require.That(problem.Terms.Viscosity == 0, $"The third-order scheme takes no viscosity.");
        Require.That(problem.Terms.Extra is null, $"The third-order scheme takes no extra stress.");
        (this.problem, this.mesh) = (problem, mesh);
        history = new StressHistory(mesh.EncodedLength, extrapolates: false);
        sweep = new StageSweep<TV>(mesh, history, problem.L);
        fixedPoint = new FixedPoint<TV>(mesh, history, problem.L, options);
        forcing = ForcingSampler.For(problem, mesh.N);
        between = Fields.Zero(mesh.N);
    }

    // The paper's steps aim at this scheme's very limits.
    public override double Caution => 0.9;

    public override int StateLength => 2;

    public override void Start(Fields state, Fields spare, double applied)
    {
        sweep.Measure(state);
        AcceptMeasured(0);
        // With dt = dx, the Courant number is the speed.
        Extremes trial = sweep.Evaluate(state, state, history.Newest, spare, null, new Stage(applied, 1, 1, problem.L / mesh.N), isLast: false);
        Motion = new Motion(trial.Courant, mesh.Stiffness(trial));
    }

    public override StepReport Attempt(Fields from, Fields to, StepPlan plan)
    {
        Extremes extremes = TakeStage(from, history.Newest, to, plan.Start, 1, isLast: false)
            .With(TakeStage(to, history.Iterate, between, plan.End, 1.0 / 4, isLast: false))
            .With(TakeStage(between, history.Iterate, to, plan.Start + plan.Dt / 2, 2.0 / 3, isLast: true));
        (stiffness, blend) = (mesh.Stiffness(extremes), null);
        var report = new StepReport(StepStatus.Solved, plan.Step, plan.End, plan.Dt, extremes.Courant, Stages, 0);
        // A value that is not finite stays so through the later stages, and then shows in D.
        if (!sweep.Balance.IsFinite)
            return report with { Status = StepStatus.NotFinite, Residual = double.NaN };

        var guard = new EntropyGuard(present, plan.Dt, mesh.N, problem.L);
        bool willBeRetried = plan.IsAutomatic && !IsWithinLimits(report);
        return forcing is not null || willBeRetried || guard.Admits(sweep.Balance) ? report : Guarded(from, to, plan, guard, report);

        Extremes TakeStage(Fields source, AlignedBuffer stress, Fields target, double time, double weight, bool isLast)
        {
            var stage = new Stage(problem.AppliedStress(time), plan.Dt * mesh.N, weight, problem.L / mesh.N);
            return sweep.Evaluate(from, source, stress, target, forcing?.Sample(time, weight * plan.Dt), stage, isLast);
        }
    }

    public override bool IsWithinLimits(StepReport report) => report.Courant <= LargestCourant && report.Dt * stiffness <= 1;

    public override void Accept(StepReport report)
    {
        Motion = new Motion(report.Courant / (report.Dt * mesh.N), stiffness);
        GuardedSteps += blend is null ? 0 : 1;
        Blend = blend ?? 1;
        AcceptMeasured(report.Time);
    }

    public override void CopyStress(double[] target) => mesh.Copy(history.Newest, target);

    public override void Save(Span<double> saved) => (saved[0], saved[1]) = (GuardedSteps, Blend);

    // The stress and the balance follow from the fields, so they are not saved.
    public override bool Restore(ReadOnlySpan<double> saved, bool isSameWidth, Fields state, Fields spare, double time)
    {
        Require.That(saved.Length == StateLength, $"The saved state is of another mesh or scheme.");
        (GuardedSteps, Blend) = ((int)saved[0], saved[1]);
        sweep.Measure(state);
        AcceptMeasured(time);
        return isSameWidth;
    }

    private void AcceptMeasured(double time)
    {
        present = sweep.Balance;
        history.Accept(time);
    }

    /// <summary>Replaces ρ* in <paramref name="to"/> by its blend with the paper's step.</summary>
    private StepReport Guarded(Fields from, Fields to, StepPlan plan, EntropyGuard guard, StepReport stages)
    {
        Balance third = sweep.Balance;
        // The stress of ρ* is a good first guess, and one that a restored run has too.
        history.PlanIterate();
        StepReport paper = fixedPoint.Solve(from, between, null, problem.AppliedStress(plan.End), plan).Report;
        StepReport report = paper with { Courant = Math.Max(stages.Courant, paper.Courant / 2), Iterations = Stages + paper.Iterations };
        if (paper.Status != StepStatus.Solved)
            return report;

        Balance safe = sweep.Measure(between);
        double theta = guard.Blend(safe, third);
        Mix(between.Plus, to.Plus, theta);
        Mix(between.Minus, to.Minus, theta);
        blend = theta;
        bool isFinite = sweep.Measure(to).IsFinite;
        return report with { Status = isFinite ? StepStatus.Solved : StepStatus.NotFinite, Iterations = report.Iterations + 2 };
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Mix(double[] paper, double[] third, double theta)
    {
        for (int node = 0; node < third.Length; node++)
            third[node] = paper[node] + theta * (third[node] - paper[node]);
    }
}
