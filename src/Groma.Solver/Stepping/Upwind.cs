namespace Groma.Solver;

/// <summary>The largest values met while updating rows.</summary>
/// <param name="Courant">The Courant number.</param>
/// <param name="Jump">The largest old density, times dx.</param>
/// <param name="Magnitude">The largest new |ρ|.</param>
internal readonly record struct Extremes(double Courant, double Jump, double Magnitude)
{
    public Extremes With(Extremes other) =>
        new(Math.Max(Courant, other.Courant), Math.Max(Jump, other.Jump), Math.Max(Magnitude, other.Magnitude));
}

/// <summary>One mesh row of each array that the update reads or writes.</summary>
internal unsafe struct UpwindRow
{
    public double* Stress, Plus, Minus, NewPlus, NewMinus, Difference;
}

/// <summary>The explicit half of the scheme: the upwind update of rows under a given stress.</summary>
internal static unsafe class Upwind<TV>
    where TV : unmanaged, ILanes<TV>
{
    /// <summary>Updates consecutive rows; stress and difference advance by <paramref name="stride"/>, the rest by n.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static Extremes Rows(UpwindRow row, int rows, int n, int stride, double applied, double dtOverDx, double ramp)
    {
        double* v = row.Stress, p = row.Plus, m = row.Minus, newP = row.NewPlus, newM = row.NewMinus, delta = row.Difference;
        TV a = TV.All(applied), ratio = TV.All(dtOverDx), lift = TV.All(ramp);
        TV speed = default, jump = default, magnitude = default;
        Extremes seam = default;
        int last = n - 1 - TV.Count;
        for (; rows > 0; rows--, v += stride, delta += stride, p += n, m += n, newP += n, newM += n)
        {
            // The last vector overlaps the one before it, which is harmless out of place.
            for (nint next = 1; last >= 1 && next < n - 1; next += TV.Count)
            {
                nint i = Math.Min(next, last);
                TV stress = TV.Load(v + i), plus = TV.Load(p + i), minus = TV.Load(m + i);
                TV velocity = stress + a, u = ratio * velocity, forward = TV.Max(u, default), backward = forward - u;
                TV plusLeft = plus - TV.Load(p + i - 1) + lift, plusRight = TV.Load(p + i + 1) - plus + lift;
                TV minusLeft = minus - TV.Load(m + i - 1) + lift, minusRight = TV.Load(m + i + 1) - minus + lift;
                plus += backward * plusRight - forward * plusLeft;
                minus += forward * minusRight - backward * minusLeft;
                plus.Store(newP + i);
                minus.Store(newM + i);
                (plus - minus).Store(delta + i);
                // Over both species, C comes to dt/dx times the larger of |λ| and |λ[i+1] − λ[i]|.
                speed = TV.Max(speed, TV.Max(TV.Abs(velocity), TV.Abs(TV.Load(v + i + 1) - stress)));
                jump = TV.Max(jump, TV.Max(plusRight, minusRight));
                magnitude = TV.Max(magnitude, TV.Max(TV.Abs(plus), TV.Abs(minus)));
            }
        }

        // The seam's two nodes, or every node of a row too short for a vector.
        int skip = last >= 1 ? n - 1 : 1;
        for (; row.Plus < p; row.Stress += stride, row.Difference += stride, row.Plus += n, row.Minus += n, row.NewPlus += n, row.NewMinus += n)
        {
            for (int i = 0; i < n; i += skip)
                seam = seam.With(Node(row, i, i == 0 ? n - 1 : i - 1, i == n - 1 ? 0 : i + 1, applied, dtOverDx, ramp));
        }

        return seam.With(new Extremes(dtOverDx * speed.Largest(), jump.Largest(), magnitude.Largest()));
    }

    [MethodImpl(AggressiveInlining)]
    private static Extremes Node(in UpwindRow row, int i, int left, int right, double applied, double dtOverDx, double ramp)
    {
        double* p = row.Plus, m = row.Minus;
        double velocity = row.Stress[i] + applied, u = dtOverDx * velocity, forward = double.MaxNative(u, 0), backward = forward - u;
        double plusRight = p[right] - p[i] + ramp, minusRight = m[right] - m[i] + ramp;
        double plus = p[i] + (backward * plusRight - forward * (p[i] - p[left] + ramp));
        double minus = m[i] + (forward * minusRight - backward * (m[i] - m[left] + ramp));
        (row.NewPlus[i], row.NewMinus[i], row.Difference[i]) = (plus, minus, plus - minus);
        return new Extremes(
            dtOverDx * double.MaxNative(Math.Abs(velocity), Math.Abs(row.Stress[right] - row.Stress[i])),
            double.MaxNative(plusRight, minusRight),
            double.MaxNative(Math.Abs(plus), Math.Abs(minus)));
    }
}
