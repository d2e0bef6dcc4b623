namespace Groma.Solver;

/// <summary>One complex number a lane. Each lane belongs to a different, independent transform.</summary>
internal struct Complex<TV>(TV re, TV im)
    where TV : unmanaged, ILanes<TV>
{
    public TV Re = re;
    public TV Im = im;

    [MethodImpl(AggressiveInlining)]
    public static Complex<TV> operator +(Complex<TV> x, Complex<TV> y) => new(x.Re + y.Re, x.Im + y.Im);

    [MethodImpl(AggressiveInlining)]
    public static Complex<TV> operator -(Complex<TV> x, Complex<TV> y) => new(x.Re - y.Re, x.Im - y.Im);

    [MethodImpl(AggressiveInlining)]
    public static Complex<TV> operator *(TV factor, Complex<TV> x) => new(factor * x.Re, factor * x.Im);

    /// <summary>this + factor·y.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly Complex<TV> Plus(TV factor, Complex<TV> y) =>
        new(TV.MultiplyAdd(factor, y.Re, Re), TV.MultiplyAdd(factor, y.Im, Im));

    /// <summary>this + i·y.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly Complex<TV> PlusI(Complex<TV> y) => new(Re - y.Im, Im + y.Re);

    /// <summary>this − i·y.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly Complex<TV> MinusI(Complex<TV> y) => new(Re + y.Im, Im - y.Re);

    [MethodImpl(AggressiveInlining)]
    public readonly Complex<TV> Conjugate() => new(Re, default(TV) - Im);

    [MethodImpl(AggressiveInlining)]
    public readonly Complex<TV> Times(double re, double im)
    {
        TV c = TV.All(re), s = TV.All(im);
        return new(Re * c - Im * s, TV.MultiplyAdd(Re, s, Im * c));
    }
}
