namespace Groma.Solver;

/// <summary>The third-order scheme's passes over the mesh. Each leaves the stress of its result as the history's iterate.</summary>
internal sealed unsafe class StageSweep<TV>
    where TV : unmanaged, ILanes<TV>
{
    private readonly TiledMesh mesh;
    private readonly StressHistory history;
    private readonly RowEntropy<TV> rowEntropy;
    private readonly Extremes[] extremes;
    private readonly RangeWork update, measure;

    // By tile, so that the order of the sum does not depend on the threads.
    private readonly (double Entropy, double Magnitude)[] measures;

    private (Fields Old, Fields From, AlignedBuffer Stress, Fields To, Fields? Increments, Stage Stage, bool IsLast) step;
    private Fields measured = Fields.Zero(0);

    public StageSweep(TiledMesh mesh, StressHistory history, double l)
    {
        (this.mesh, this.history) = (mesh, history);
        rowEntropy = new RowEntropy<TV>(mesh.N, l);
        extremes = new Extremes[mesh.Team.Size];
        measures = new (double, double)[mesh.Tiles];
        (update, measure) = (UpdateTiles, MeasureTiles);
    }

    /// <summary>The balance of the result of the latest <see cref="Measure"/>, or of the latest stage that was a step's last.</summary>
    public Balance Balance { get; private set; }

    /// <summary>
    /// Takes <paramref name="from"/>, which has the given stress, through a stage of the step from <paramref name="old"/>,
    /// and adds the increments if there are any.
    /// </summary>
    public Extremes Evaluate(Fields old, Fields from, AlignedBuffer stress, Fields to, Fields? increments, Stage stage, bool isLast)
    {
        step = (old, from, stress, to, increments, stage, isLast);
        mesh.Team.Share(mesh.Tiles, update);
        double dissipation = mesh.Transform.ConvolveWithDissipation(history.Iterate.Start);
        if (isLast)
            Conclude(dissipation);
        return Extremes.Collect(extremes);
    }

    /// <summary>Gives the very bits that the last stage would, had it produced this state.</summary>
    public Balance Measure(Fields state)
    {
        measured = state;
        mesh.Team.Share(mesh.Tiles, measure);
        Conclude(mesh.Transform.ConvolveWithDissipation(history.Iterate.Start));
        return Balance;
    }

    private void Conclude(double dissipation)
    {
        double entropy = 0, magnitude = 0;
        foreach ((double Entropy, double Magnitude) tile in measures)
            (entropy, magnitude) = (entropy + tile.Entropy, Math.Max(magnitude, tile.Magnitude));
        Balance = new Balance(entropy / (mesh.N * mesh.N), dissipation, magnitude);
    }

    [MethodImpl(AggressiveOptimization)]
    private void UpdateTiles(int worker, int first, int end)
    {
        Extremes found = default;
        fixed (double* oldPlus = step.Old.Plus, oldMinus = step.Old.Minus)
        fixed (double* plus = step.From.Plus, minus = step.From.Minus, newPlus = step.To.Plus, newMinus = step.To.Minus)
        {
            for (int tile = first; tile < end; tile++)
            {
                int start = mesh.FirstNode(tile);
                UpwindRow row = mesh.FirstRow(worker, tile, step.Stress, plus, minus, newPlus, newMinus);
                found = found.With(StageUpdate<TV>.Rows(row, oldPlus + start, oldMinus + start, mesh.RowsOf(tile), mesh.N, mesh.Stride, step.Stage));
                if (step.Increments is { } increments)
                    mesh.Add(increments, tile, row);
                if (step.IsLast)
                    measures[tile] = rowEntropy.Of(row.NewPlus, row.NewMinus, mesh.RowsOf(tile));
                mesh.Analyse(worker, tile, history.Iterate);
            }
        }

        extremes[worker] = found.With(extremes[worker]);
    }

    [MethodImpl(AggressiveOptimization)]
    private void MeasureTiles(int worker, int first, int end)
    {
        int n = mesh.N;
        fixed (double* plus = measured.Plus, minus = measured.Minus)
        {
            for (int tile = first; tile < end; tile++)
            {
                int start = mesh.FirstNode(tile);
                for (int row = 0; row < mesh.RowsOf(tile); row++)
                {
                    double* p = plus + start + row * n, m = minus + start + row * n, delta = mesh.Difference(worker) + row * mesh.Stride;
                    for (int i = 0; i < n; i++)
                        delta[i] = p[i] - m[i];
                }

                measures[tile] = rowEntropy.Of(plus + start, minus + start, mesh.RowsOf(tile));
                mesh.Analyse(worker, tile, history.Iterate);
            }
        }
    }
}
