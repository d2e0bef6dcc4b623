namespace Groma.Solver;

/// <summary>The paper's scheme. The stresses of earlier steps give the fixed point its first guess.</summary>
internal sealed class ImexScheme<TV> : Integrator
    where TV : unmanaged, ILanes<TV>
{
    private readonly Problem problem;
    private readonly TiledMesh mesh;
    private readonly StressHistory history;
    private readonly FixedPoint<TV> fixedPoint;
    private readonly ForcingSampler? forcing;
    private readonly ExtraStress? extra;
    private readonly Viscosity<TV>? viscosity;

    public ImexScheme(Problem problem, TiledMesh mesh, SolverOptions options)
    {
        (this.problem, this.mesh) = (problem, mesh);
        history = new StressHistory(mesh.EncodedLength);
        fixedPoint = new FixedPoint<TV>(mesh, history, problem.L, options);
        forcing = ForcingSampler.For(problem, mesh.N);
        extra = problem.Terms.Extra is { } formula ? new ExtraStress(formula, mesh, problem.L) : null;
        viscosity = problem.Terms.Viscosity > 0 ? new Viscosity<TV>(problem.Terms.Viscosity, mesh.N, mesh.Team) : null;
    }

    public override int StateLength => history.StateLength;

    public override void Start(Fields state, Fields spare, double applied)
    {
        (double stress, Extremes extremes) = StartHistory(state, spare, 0);
        Motion = new Motion(Math.Abs(applied) + stress, mesh.Stiffness(extremes));
    }

    public override StepReport Attempt(Fields from, Fields to, StepPlan plan)
    {
        (double time, double dt) = (plan.End, plan.Dt);
        double applied = problem.AppliedStress(time);
        history.PlanExtrapolation(time);
        extra?.Sample(from, time);
        fixedPoint.Sweep.Extra = extra;
        // The iteration needs only the stress of the diffused fields, which is a matter of the symbol.
        mesh.Transform.Diffuse(problem.Terms.Viscosity * dt);
        (StepReport report, double stiffness) = fixedPoint.Solve(from, to, forcing?.Sample(time, dt), applied, plan);
        Motion = Motion with { Stiffness = stiffness };
        viscosity?.Solve(to, dt);
        // An explicit diffusion limits the step as transport does, as far as the viscosity does not outweigh it.
        double diffusivity = Math.Max(0, (extra?.Diffusivity ?? 0) - problem.Terms.Viscosity);
        return report with { Courant = report.Courant + 2 * dt * mesh.N * mesh.N * diffusivity };
    }

    public override bool IsWithinLimits(StepReport report) => report.Courant <= AutoSteps.LargestCourant;

    public override void Accept(StepReport report)
    {
        Motion = Motion with { Speed = report.Courant / (report.Dt * mesh.N) };
        history.Accept(report.Time);
    }

    public override void CopyStress(double[] target) => mesh.Copy(history.Newest, target);

    public override void Save(Span<double> saved) => history.Save(saved);

    // The history is laid out for one vector width. It only speeds up the fixed point, so on another it is left behind.
    public override bool Restore(ReadOnlySpan<double> saved, bool isSameWidth, Fields state, Fields spare, double time)
    {
        bool fits = isSameWidth && saved.Length == history.StateLength;
        if (fits)
            history.Restore(saved);
        else
            StartHistory(state, spare, time);
        return fits;
    }

    /// <summary>A step of length zero from a zero guess yields the present stress, and its size as the residual.</summary>
    private (double Stress, Extremes Extremes) StartHistory(Fields state, Fields spare, double time)
    {
        history.Forget();
        fixedPoint.Sweep.Extra = null;
        mesh.Transform.Diffuse(0);
        (double, Extremes) found = fixedPoint.Sweep.Evaluate(state, spare, null, 0, 0);
        history.Accept(time);
        return found;
    }
}
