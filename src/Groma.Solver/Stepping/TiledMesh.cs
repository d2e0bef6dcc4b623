namespace Groma.Solver;

/// <summary>The mesh in tiles of a few rows, which a sweep decodes, updates and analyses while they are in cache.</summary>
internal sealed unsafe class TiledMesh
{
    private readonly int tileRows;
    private readonly AlignedBuffer[] scratch;
    private readonly RangeWork copy;
    private (AlignedBuffer Encoded, double[] Target) copying;

    public TiledMesh(int n, StressTransform transform, WorkerTeam team)
    {
        (N, Transform, Team, tileRows) = (n, transform, team, transform.TileRows);
        (Stride, EncodedTile) = (transform.NodeStride, tileRows * transform.Stride);
        Tiles = AlignedBuffer.RoundUp(n, tileRows) / tileRows;
        scratch = AlignedBuffer.Several(team.Size, 2 * tileRows * Stride);
        copy = CopyTiles;
    }

    public int N { get; }

    public StressTransform Transform { get; }

    public WorkerTeam Team { get; }

    public int Tiles { get; }

    /// <summary>The length of a row of a tile's stress or δ.</summary>
    public int Stride { get; }

    /// <summary>The length of an encoded tile.</summary>
    public int EncodedTile { get; }

    /// <summary>The length of an encoded stress.</summary>
    public int EncodedLength => Tiles * EncodedTile;

    /// <summary>A bound on max |s|·max(d⁺ + d⁻): how fast the stress can react to its own effect.</summary>
    public double Stiffness(Extremes extremes) => extremes.Jump * N / 2 * Transform.Gain;

    public int FirstNode(int tile) => tile * tileRows * N;

    public int RowsOf(int tile) => Math.Min(tileRows, N - tile * tileRows);

    /// <summary>Decodes a tile's stress, and points at its first row in the fields before and after an update.</summary>
    public UpwindRow FirstRow(int worker, int tile, AlignedBuffer stress, double* plus, double* minus, double* newPlus, double* newMinus)
    {
        int start = FirstNode(tile);
        return new UpwindRow
        {
            Stress = Decode(worker, tile, stress),
            Difference = Difference(worker),
            Plus = plus + start,
            Minus = minus + start,
            NewPlus = newPlus + start,
            NewMinus = newMinus + start,
        };
    }

    /// <summary>The nodal values of one tile of a stress, until the worker decodes another.</summary>
    [MethodImpl(AggressiveInlining)]
    public double* Decode(int worker, int tile, AlignedBuffer encoded) =>
        Transform.Decode(encoded.Start + tile * EncodedTile, scratch[worker].Start);

    /// <summary>Where a worker leaves one tile of δ for <see cref="Analyse"/>.</summary>
    public double* Difference(int worker) => scratch[worker].Start + tileRows * Stride;

    [MethodImpl(AggressiveInlining)]
    public void Analyse(int worker, int tile, AlignedBuffer result)
    {
        int rows = RowsOf(tile);
        // What an earlier tile left in the last one's spare rows would leak into its round-off.
        new Span<double>(Difference(worker) + rows * Stride, (tileRows - rows) * Stride).Clear();
        Transform.Analyse(worker, tile, Difference(worker), result.Start + tile * EncodedTile);
    }

    /// <summary>Adds increments to an updated tile and renews its δ. Returns the largest |ρ|.</summary>
    public double Add(Fields increments, int tile, in UpwindRow row)
    {
        int start = FirstNode(tile), nodes = RowsOf(tile) * N;
        double magnitude = 0;
        for (int k = 0; k < nodes; k++)
        {
            double plus = row.NewPlus[k] += increments.Plus[start + k], minus = row.NewMinus[k] += increments.Minus[start + k];
            row.Difference[k / N * Stride + k % N] = plus - minus;
            magnitude = Math.Max(magnitude, Math.Max(Math.Abs(plus), Math.Abs(minus)));
        }

        return magnitude;
    }

    /// <summary>Writes the nodal values of a stress.</summary>
    public void Copy(AlignedBuffer encoded, double[] target)
    {
        copying = (encoded, target);
        Team.Share(Tiles, copy);
    }

    private void CopyTiles(int worker, int first, int end)
    {
        fixed (double* target = copying.Target)
        {
            for (int tile = first; tile < end; tile++)
            {
                // A tile with no padding can be decoded in its place.
                double* place = target + FirstNode(tile), room = Stride == N && RowsOf(tile) == tileRows ? place : scratch[worker].Start;
                double* values = Transform.Decode(copying.Encoded.Start + tile * EncodedTile, room);
                for (int row = 0; row < RowsOf(tile) && values != place; row++)
                    new ReadOnlySpan<double>(values + row * Stride, N).CopyTo(new Span<double>(place + row * N, N));
            }
        }
    }
}
