namespace Groma.Solver;

/// <summary>One evaluation of the paper's fixed-point map over the whole mesh.</summary>
internal sealed unsafe class MeshSweep<TV>
    where TV : unmanaged, ILanes<TV>
{
    private readonly TiledMesh mesh;
    private readonly StressHistory history;
    private readonly double ramp;
    private readonly Extremes[] extremes;
    private readonly RangeWork update;
    private (Fields From, Fields To, Fields? Increments, double Applied, double Dt) step;

    public MeshSweep(TiledMesh mesh, StressHistory history, double l)
    {
        (this.mesh, this.history, ramp) = (mesh, history, l / mesh.N);
        extremes = new Extremes[mesh.Team.Size];
        update = UpdateTiles;
    }

    /// <summary>What is added to the stress in each update, if anything.</summary>
    public ExtraStress? Extra { get; set; }

    /// <summary>
    /// Updates <paramref name="from"/> into <paramref name="to"/> under the planned guess, adds the increments
    /// if there are any, and leaves the stress of the result as the history's iterate.
    /// </summary>
    public (double Residual, Extremes Extremes) Evaluate(Fields from, Fields to, Fields? increments, double applied, double dt)
    {
        step = (from, to, increments, applied, dt);
        mesh.Team.Share(mesh.Tiles, update);
        return (mesh.Transform.Convolve(history.Iterate.Start, history.Guess.Start), Extremes.Collect(extremes));
    }

    [MethodImpl(AggressiveOptimization)]
    private void UpdateTiles(int worker, int first, int end)
    {
        int n = mesh.N;
        Extremes found = default;
        fixed (double* plus = step.From.Plus, minus = step.From.Minus, newPlus = step.To.Plus, newMinus = step.To.Minus)
        {
            for (int tile = first; tile < end; tile++)
            {
                history.FormGuess<TV>(tile * mesh.EncodedTile, mesh.EncodedTile);
                UpwindRow row = mesh.FirstRow(worker, tile, history.Guess, plus, minus, newPlus, newMinus);
                if (Extra is not null)
                    row.Stress = Extra.Added<TV>(worker, tile, row.Stress);
                found = found.With(Upwind<TV>.Rows(row, mesh.RowsOf(tile), n, mesh.Stride, step.Applied, step.Dt * n, ramp));
                if (step.Increments is { } increments)
                    found = found.With(new Extremes(0, 0, mesh.Add(increments, tile, row)));
                mesh.Analyse(worker, tile, history.Iterate);
            }
        }

        extremes[worker] = found.With(extremes[worker]);
    }
}
