namespace Groma.Solver;

/// <summary>The largest values met while updating rows.</summary>
/// <param name="Courant">The Courant number.</param>
/// <param name="Jump">The largest old density, times dx.</param>
/// <param name="Magnitude">The largest new |ρ|.</param>
internal readonly record struct Extremes(double Courant, double Jump, double Magnitude)
{
    [MethodImpl(AggressiveInlining)]
    public Extremes With(Extremes other) =>
        new(double.MaxNative(Courant, other.Courant), double.MaxNative(Jump, other.Jump), double.MaxNative(Magnitude, other.Magnitude));

    /// <summary>The largest of all, which start again from zero.</summary>
    public static Extremes Collect(Extremes[] parts)
    {
        Extremes all = default;
        foreach (Extremes part in parts)
            all = all.With(part);
        Array.Clear(parts);
        return all;
    }
}

/// <summary>One mesh row of each array that the update reads or writes.</summary>
internal unsafe struct UpwindRow
{
    public double* Stress, Plus, Minus, NewPlus, NewMinus, Difference;

    /// <summary>Moves to the next row: the fields have n values a row, the stress and the difference a stride.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Advance(int n, int stride)
    {
        Stress += stride;
        Difference += stride;
        Plus += n;
        Minus += n;
        NewPlus += n;
        NewMinus += n;
    }
}

/// <summary>The explicit half of the scheme: the upwind update of rows under a given stress.</summary>
internal static unsafe class Upwind<TV>
    where TV : unmanaged, ILanes<TV>
{
    /// <summary>Updates consecutive rows.</summary>
    public static Extremes Rows(UpwindRow row, int rows, int n, int stride, double applied, double dtOverDx, double ramp) =>
        Interior(row, rows, n, stride, applied, dtOverDx, ramp).With(Ends(row, rows, n, stride, applied, dtOverDx, ramp));

    [MethodImpl(AggressiveOptimization)]
    private static Extremes Interior(UpwindRow row, int rows, int n, int stride, double applied, double dtOverDx, double ramp)
    {
        TV a = TV.All(applied), ratio = TV.All(dtOverDx), lift = TV.All(ramp);
        TV speed = default, jump = default, magnitude = default;
        nint last = n - 1 - TV.Count;
        for (; rows > 0 && last >= 1; rows--, row.Advance(n, stride))
        {
            double* v = row.Stress, p = row.Plus, m = row.Minus, newP = row.NewPlus, newM = row.NewMinus, delta = row.Difference;
            // The last vector overlaps the one before it, which is harmless out of place.
            for (nint next = 1; next < last + TV.Count; next += TV.Count)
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

        return new Extremes(dtOverDx * speed.Largest(), jump.Largest(), magnitude.Largest());
    }

    /// <summary>The seam's two nodes, or every node of a row too short for a vector.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static Extremes Ends(UpwindRow row, int rows, int n, int stride, double applied, double dtOverDx, double ramp)
    {
        int skip = n >= TV.Count + 2 ? n - 1 : 1;
        Extremes found = default;
        for (; rows > 0; rows--, row.Advance(n, stride))
        {
            for (int i = 0; i < n; i += skip)
                found = found.With(Node(row, i, i == 0 ? n - 1 : i - 1, i == n - 1 ? 0 : i + 1, applied, dtOverDx, ramp));
        }

        return found;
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
