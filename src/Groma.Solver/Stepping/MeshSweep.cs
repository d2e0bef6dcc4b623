namespace Groma.Solver;

/// <summary>The nodal values of both species.</summary>
internal sealed record Fields(double[] Plus, double[] Minus);

/// <summary>One evaluation of the fixed-point map over the whole mesh, whatever the vector width.</summary>
internal interface IMeshSweep
{
    StressHistory History { get; }

    /// <summary>
    /// Updates <paramref name="from"/> into <paramref name="to"/> under the planned guess, adds the increments
    /// if there are any, and leaves the stress of the result as the history's iterate.
    /// </summary>
    (double Residual, Extremes Extremes) Evaluate(Fields from, Fields to, Fields? increments, double applied, double dt);

    /// <summary>Writes the nodal values of the newest accepted stress.</summary>
    void CopyStress(double[] target);
}

/// <summary>Decodes, updates and analyses a few rows at a time, while they are in cache.</summary>
internal sealed unsafe class MeshSweep<TV> : IMeshSweep
    where TV : unmanaged, ILanes<TV>
{
    private readonly int n;
    private readonly int tileRows;
    private readonly int tiles;
    private readonly double ramp;
    private readonly WorkerTeam team;
    private readonly StressTransform transform;
    private readonly AlignedBuffer[] scratch;
    private readonly Extremes[] extremes;
    private readonly RangeWork update, decode;
    private (Fields From, Fields To, Fields? Increments, double Applied, double Dt) step;
    private double[] stress = [];

    public MeshSweep(int n, int m, double l, WorkerTeam team)
    {
        (this.n, this.team, ramp) = (n, team, l / n);
        transform = StressTransform.Cheapest<TV>(n, m, team);
        tileRows = transform.TileRows;
        tiles = AlignedBuffer.RoundUp(n, tileRows) / tileRows;
        History = new StressHistory(tiles * tileRows * transform.Stride);
        scratch = AlignedBuffer.Several(team.Size, 2 * tileRows * transform.NodeStride);
        extremes = new Extremes[team.Size];
        (update, decode) = (UpdateTiles, DecodeTiles);
    }

    public StressHistory History { get; }

    public (double Residual, Extremes Extremes) Evaluate(Fields from, Fields to, Fields? increments, double applied, double dt)
    {
        step = (from, to, increments, applied, dt);
        team.Share(tiles, update);
        double residual = transform.Convolve(History.Iterate.Start, History.Guess.Start);
        Extremes all = default;
        foreach (Extremes part in extremes)
            all = all.With(part);
        return (residual, all);
    }

    public void CopyStress(double[] target)
    {
        stress = target;
        team.Share(tiles, decode);
    }

    [MethodImpl(AggressiveOptimization)]
    private void UpdateTiles(int worker, int first, int end)
    {
        int encodedLength = tileRows * transform.Stride, stride = transform.NodeStride;
        double* work = scratch[worker].Start;
        Extremes found = default;
        fixed (double* plus = step.From.Plus, minus = step.From.Minus, newPlus = step.To.Plus, newMinus = step.To.Minus)
        {
            for (int tile = first; tile < end; tile++)
            {
                int start = tile * tileRows * n, rows = Math.Min(tileRows, n - tile * tileRows);
                History.FormGuess<TV>(tile * encodedLength, encodedLength);
                var row = new UpwindRow
                {
                    Stress = transform.Decode(History.Guess.Start + tile * encodedLength, work),
                    Difference = work + tileRows * stride,
                    Plus = plus + start,
                    Minus = minus + start,
                    NewPlus = newPlus + start,
                    NewMinus = newMinus + start,
                };
                found = found.With(Upwind<TV>.Rows(row, rows, n, stride, step.Applied, step.Dt * n, ramp));
                if (step.Increments is { } increments)
                    found = found.With(Add(increments, start, row, rows, stride));
                // What an earlier tile left in the last one's spare rows would leak into its round-off.
                new Span<double>(row.Difference + rows * stride, (tileRows - rows) * stride).Clear();
                transform.Analyse(worker, tile, row.Difference, History.Iterate.Start + tile * encodedLength);
            }
        }

        extremes[worker] = found;
    }

    private Extremes Add(Fields increments, int start, UpwindRow row, int rows, int stride)
    {
        double magnitude = 0;
        for (int k = 0; k < rows * n; k++)
        {
            double plus = row.NewPlus[k] += increments.Plus[start + k], minus = row.NewMinus[k] += increments.Minus[start + k];
            row.Difference[k / n * stride + k % n] = plus - minus;
            magnitude = Math.Max(magnitude, Math.Max(Math.Abs(plus), Math.Abs(minus)));
        }

        return new Extremes(0, 0, magnitude);
    }

    private void DecodeTiles(int worker, int first, int end)
    {
        for (int tile = first; tile < end; tile++)
        {
            double* values = transform.Decode(History.Newest.Start + tile * tileRows * transform.Stride, scratch[worker].Start);
            for (int j = tile * tileRows; j < Math.Min(n, (tile + 1) * tileRows); j++, values += transform.NodeStride)
                new ReadOnlySpan<double>(values, n).CopyTo(stress.AsSpan(j * n));
        }
    }
}
