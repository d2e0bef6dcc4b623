namespace Groma.Solver;

/// <summary>Dense products of row-major matrices, in tiles of four rows by two vectors.</summary>
internal static unsafe class MatrixProduct
{
    /// <summary>Row counts are padded to a multiple of this.</summary>
    public const int TileRows = 4;

    /// <summary>Column counts are padded to a multiple of this: two of the widest vector.</summary>
    public const int TileColumns = 16;

    /// <summary>c = a·b, where b and c have <paramref name="columns"/> values a row.</summary>
    public static void Multiply(double* a, int aStride, double* b, double* c, int rows, int inner, int columns)
    {
        if (WideLanes.IsSupported)
            Multiply<WideLanes>(a, aStride, b, c, rows, inner, columns);
        else
            Multiply<PortableLanes>(a, aStride, b, c, rows, inner, columns);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Multiply<TV>(double* a, nint aStride, double* b, double* c, int rows, int inner, nint columns)
        where TV : unmanaged, ILanes<TV>
    {
        for (int row = 0; row < rows; row += TileRows)
        {
            for (int column = 0; column < columns; column += 2 * TV.Count)
                Tile<TV>(a + row * aStride, aStride, b + column, c + row * columns + column, inner, columns);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Tile<TV>(double* a, nint aStride, double* b, double* c, int inner, nint stride)
        where TV : unmanaged, ILanes<TV>
    {
        TV left0 = default, left1 = default, left2 = default, left3 = default;
        TV right0 = default, right1 = default, right2 = default, right3 = default;
        for (double* end = a + inner; a < end; a++, b += stride)
        {
            TV left = TV.Load(b), right = TV.Load(b + TV.Count);
            TV a0 = TV.All(a[0]), a1 = TV.All(a[aStride]), a2 = TV.All(a[2 * aStride]), a3 = TV.All(a[3 * aStride]);
            (left0, right0) = (TV.MultiplyAdd(a0, left, left0), TV.MultiplyAdd(a0, right, right0));
            (left1, right1) = (TV.MultiplyAdd(a1, left, left1), TV.MultiplyAdd(a1, right, right1));
            (left2, right2) = (TV.MultiplyAdd(a2, left, left2), TV.MultiplyAdd(a2, right, right2));
            (left3, right3) = (TV.MultiplyAdd(a3, left, left3), TV.MultiplyAdd(a3, right, right3));
        }

        StorePair(c, left0, right0);
        StorePair(c + stride, left1, right1);
        StorePair(c + 2 * stride, left2, right2);
        StorePair(c + 3 * stride, left3, right3);
    }

    [MethodImpl(AggressiveInlining)]
    private static void StorePair<TV>(double* target, TV left, TV right)
        where TV : unmanaged, ILanes<TV>
    {
        left.Store(target);
        right.Store(target + TV.Count);
    }
}
