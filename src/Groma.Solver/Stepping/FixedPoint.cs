namespace Groma.Solver;

/// <summary>Solves the paper's implicit step by damped iteration.</summary>
internal sealed class FixedPoint<TV>(TiledMesh mesh, StressHistory history, double l, SolverOptions options)
    where TV : unmanaged, ILanes<TV>
{
    // The stress cannot be pinned down closer than a few roundings of ρ.
    private const double RoundOff = 16 * 2.220446049250313e-16;

    public MeshSweep<TV> Sweep { get; } = new(mesh, history, l);

    /// <summary>Starts from the history's planned guess, and leaves the stress of the result as its iterate.</summary>
    public (StepReport Report, double Stiffness) Solve(Fields from, Fields to, Fields? increments, double applied, StepPlan plan)
    {
        double dt = plan.Dt;
        for (int iteration = 1; ; iteration++)
        {
            (double residual, Extremes extremes) = Sweep.Evaluate(from, to, increments, applied, dt);
            double stiffness = mesh.Stiffness(extremes);
            StepStatus? status =
                !double.IsFinite(residual) ? StepStatus.NotFinite
                : residual <= Math.Max(options.Tolerance * l, RoundOff * mesh.Transform.Gain * extremes.Magnitude) ? StepStatus.Solved
                : iteration == options.MaxIterations ? StepStatus.NotConverged
                : null;
            if (status is { } outcome)
                return (new StepReport(outcome, plan.Step, plan.End, dt, extremes.Courant, iteration, residual), stiffness);

            // While d ≥ 0 and s ≥ 0 the map's Jacobian has its spectrum in [−q, 0], q = dt·stiffness,
            // so this damping contracts by q/(2 + q) however large q is.
            history.PlanRelaxation(2 / (2 + dt * stiffness));
        }
    }
}
