namespace Groma.Solver;

/// <summary>Solves (1 − ε dt Δ) ρ = ρ* for the five-point Laplacian, by FFT.</summary>
internal sealed unsafe class Viscosity<TV>
    where TV : unmanaged, ILanes<TV>
{
    private readonly double viscosity;
    private readonly TiledMesh mesh;
    private readonly AlignedBuffer solution;
    private readonly RangeWork analyse;
    private double[] field = [];

    public Viscosity(double viscosity, int n, WorkerTeam team)
    {
        (this.viscosity, analyse) = (viscosity, AnalyseTiles);
        mesh = new TiledMesh(n, new FourierTransform<TV>(MeshSymbol.Identity(n), team), team);
        solution = new AlignedBuffer(mesh.EncodedLength);
    }

    /// <summary>Replaces ρ* by ρ.</summary>
    public void Solve(Fields fields, double dt)
    {
        mesh.Transform.Diffuse(viscosity * dt);
        Solve(fields.Plus);
        Solve(fields.Minus);
    }

    private void Solve(double[] rho)
    {
        field = rho;
        mesh.Team.Share(mesh.Tiles, analyse);
        mesh.Transform.ConvolveWithDissipation(solution.Start);
        mesh.Copy(solution, rho);
    }

    private void AnalyseTiles(int worker, int first, int end)
    {
        for (int tile = first; tile < end; tile++)
        {
            for (int row = 0; row < mesh.RowsOf(tile); row++)
                field.AsSpan(mesh.FirstNode(tile) + row * mesh.N, mesh.N).CopyTo(new Span<double>(mesh.Difference(worker) + row * mesh.Stride, mesh.N));
            mesh.Analyse(worker, tile, solution);
        }
    }
}
