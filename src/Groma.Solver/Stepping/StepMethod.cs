namespace Groma.Solver;

/// <summary>A scheme that takes a state one step on.</summary>
public sealed class StepMethod
{
    private readonly string name;
    private readonly Factory wide, portable;

    private StepMethod(string name, Factory wide, Factory portable) => (this.name, this.wide, this.portable) = (name, wide, portable);

    private delegate Integrator Factory(Problem problem, TiledMesh mesh, SolverOptions options);

    /// <summary>The paper's scheme: first-order upwind, with an implicit stress.</summary>
    public static StepMethod ImexUpwind { get; } = new(
        nameof(ImexUpwind), (p, m, o) => new ImexScheme<WideLanes>(p, m, o), (p, m, o) => new ImexScheme<PortableLanes>(p, m, o));

    /// <summary>Three explicit stages on reconstructed densities, with a guard on the entropy.</summary>
    public static StepMethod ThirdOrder { get; } = new(
        nameof(ThirdOrder), (p, m, o) => new ThirdOrderScheme<WideLanes>(p, m, o), (p, m, o) => new ThirdOrderScheme<PortableLanes>(p, m, o));

    /// <summary>The name of its property.</summary>
    public override string ToString() => name;

    internal Integrator Create<TV>(Problem problem, TiledMesh mesh, SolverOptions options) =>
        (typeof(TV) == typeof(WideLanes) ? wide : portable)(problem, mesh, options);
}
