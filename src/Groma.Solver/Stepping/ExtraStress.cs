namespace Groma.Solver;

/// <summary>The extra stress τ of a step: at its end, from the densities at its start.</summary>
internal sealed unsafe class ExtraStress
{
    private readonly ExtraStressFormula formula;
    private readonly TiledMesh mesh;
    private readonly double l;
    private readonly AlignedBuffer values;
    private readonly AlignedBuffer[] sums;
    private readonly double[] diffusivities;
    private readonly RangeWork sample;
    private (Fields From, double Time)? sampled;

    public ExtraStress(ExtraStressFormula formula, TiledMesh mesh, double l)
    {
        (this.formula, this.mesh, this.l, sample) = (formula, mesh, l, SampleRows);
        values = new AlignedBuffer(mesh.N * mesh.Stride);
        sums = AlignedBuffer.Several(mesh.Team.Size, mesh.Transform.TileRows * mesh.Stride);
        diffusivities = new double[mesh.N];
    }

    /// <summary>The largest ν = d⁻ ∂τ/∂(slope⁻) − d⁺ ∂τ/∂(slope⁺), by which τ diffuses along x1; at least 0.</summary>
    public double Diffusivity { get; private set; }

    public void Sample(Fields from, double time)
    {
        if (sampled is not null && !formula.ReadsTime && !formula.ReadsDensities)
            return;
        sampled = (from, time);
        mesh.Team.Share(mesh.N, sample);
        Diffusivity = 0;
        foreach (double ofRow in diffusivities)
            Diffusivity = Math.Max(Diffusivity, ofRow);
    }

    /// <summary>v + τ on a tile, until the worker asks for another.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double* Added<TV>(int worker, int tile, double* stress)
        where TV : unmanaged, ILanes<TV>
    {
        double* extra = values.Start + tile * mesh.Transform.TileRows * mesh.Stride, sum = sums[worker].Start;
        for (int k = 0; k < mesh.RowsOf(tile) * mesh.Stride; k += TV.Count)
            (TV.Load(stress + k) + TV.Load(extra + k)).Store(sum + k);
        return sum;
    }

    [MethodImpl(AggressiveOptimization)]
    private void SampleRows(int worker, int first, int end)
    {
        const double Nudge = ExtraStressFormula.Nudge;
        ((double[] plus, double[] minus), double t) = sampled!.Value;
        (int n, ExtraStressFunction at, bool readsSlopes) = (mesh.N, formula.At, formula.ReadsSlopes);
        double Density(double[] rho, int row, int i) => (rho[row + (i == n - 1 ? 0 : i + 1)] - rho[row + i]) * n + l;

        for (int j = first; j < end; j++)
        {
            double x2 = (double)j / n, plusBehind = Density(plus, j * n, n - 1), minusBehind = Density(minus, j * n, n - 1), response = 0;
            double* row = values.Start + j * mesh.Stride;
            for (int i = 0; i < n; i++)
            {
                double x1 = (double)i / n, plusAhead = Density(plus, j * n, i), minusAhead = Density(minus, j * n, i);
                double dPlus = (plusAhead + plusBehind) / 2, dMinus = (minusAhead + minusBehind) / 2;
                double slopePlus = (plusAhead - plusBehind) * n, slopeMinus = (minusAhead - minusBehind) * n;
                row[i] = at(t, x1, x2, dPlus, dMinus, slopePlus, slopeMinus, l);
                if (readsSlopes)
                    response = double.MaxNative(response, at(t, x1, x2, dPlus, dMinus, slopePlus - Nudge * dPlus, slopeMinus + Nudge * dMinus, l) - row[i]);
                (plusBehind, minusBehind) = (plusAhead, minusAhead);
            }

            diffusivities[j] = response / Nudge;
        }
    }
}
