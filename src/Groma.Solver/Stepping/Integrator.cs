namespace Groma.Solver;

/// <summary>A step to try.</summary>
/// <param name="Step">Its number, from 1.</param>
/// <param name="Start">The present time.</param>
/// <param name="End">The time to reach.</param>
/// <param name="Dt">Its length, which may differ from End − Start by round-off.</param>
/// <param name="IsAutomatic">Whether it will be tried again, shorter, if it breaks the scheme's limits.</param>
internal readonly record struct StepPlan(int Step, double Start, double End, double Dt, bool IsAutomatic);

/// <summary>How fast a state moves, which is what limits the next automatic step.</summary>
/// <param name="Speed">C·dx/dt.</param>
/// <param name="Stiffness">See <see cref="TiledMesh.Stiffness"/>.</param>
internal readonly record struct Motion(double Speed, double Stiffness);

/// <summary>The seam between a <see cref="Simulation"/>, which has the clock and the fields, and the numerics of a step.</summary>
internal abstract class Integrator
{
    public Motion Motion { get; set; }

    /// <summary>The fraction of the paper's automatic step to aim at.</summary>
    public virtual double Caution => 1;

    /// <summary>Accepted steps in which the entropy guard acted.</summary>
    public int GuardedSteps { get; protected set; }

    /// <summary>θ of the last accepted step.</summary>
    public double Blend { get; protected set; } = 1;

    /// <summary>The length of its own part of a saved state.</summary>
    public abstract int StateLength { get; }

    public static Integrator For(Problem problem, int n, SolverOptions options, WorkerTeam team) =>
        WideLanes.IsSupported && !options.AvoidWideLanes
            ? For<WideLanes>(problem, n, options, team)
            : For<PortableLanes>(problem, n, options, team);

    /// <summary>Takes in the initial data. It may overwrite <paramref name="spare"/>.</summary>
    public abstract void Start(Fields state, Fields spare, double applied);

    /// <summary>Computes a step into <paramref name="to"/>. The present state stays until <see cref="Accept"/>.</summary>
    public abstract StepReport Attempt(Fields from, Fields to, StepPlan plan);

    /// <summary>Whether the last attempt, which was solved, is short enough for an automatic step.</summary>
    public abstract bool IsWithinLimits(StepReport report);

    /// <summary>Makes the result of the last attempt the present state.</summary>
    public abstract void Accept(StepReport report);

    /// <summary>Writes the nodal values of the present stress.</summary>
    public abstract void CopyStress(double[] target);

    public abstract void Save(Span<double> saved);

    /// <summary>Continues from its own part of a saved state, and returns whether it does so bit for bit.</summary>
    public abstract bool Restore(ReadOnlySpan<double> saved, bool isSameWidth, Fields state, Fields spare, double time);

    private static Integrator For<TV>(Problem problem, int n, SolverOptions options, WorkerTeam team)
        where TV : unmanaged, ILanes<TV>
    {
        var mesh = new TiledMesh(n, StressTransform.Cheapest<TV>(new MeshSymbol(problem.Regularisation, problem.Terms, n, problem.M), team), team);
        return options.Method.Create<TV>(problem, mesh, options);
    }
}
