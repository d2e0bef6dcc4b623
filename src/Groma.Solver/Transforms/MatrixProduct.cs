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
                Tile<TV>(a + row * aStride, aStride, b + column, columns, c + row * columns + column, columns, inner);
        }
    }

    /// <summary>Replaces the halves (p, q) of each row of a tile by (p + q, p − q).</summary>
    public static void Fold(double* rows, int columns)
    {
        if (WideLanes.IsSupported)
            Fold<WideLanes>(rows, columns);
        else
            Fold<PortableLanes>(rows, columns);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Fold<TV>(double* rows, nint columns)
        where TV : unmanaged, ILanes<TV>
    {
        nint half = columns / 2;
        for (double* row = rows; row < rows + TileRows * columns; row += columns)
        {
            for (nint i = 0; i < half; i += TV.Count)
            {
                TV p = TV.Load(row + i), q = TV.Load(row + half + i);
                (p + q).Store(row + i);
                (p - q).Store(row + half + i);
            }
        }
    }

    /// <summary>
    /// One tile of rows of c = (p + q, p − q). Here p is the product of the left halves of a and b, and q that of their
    /// right halves. Half the columns must be whole tiles.
    /// </summary>
    public static void MultiplyHalves(double* a, double* b, double* c, int inner, int columns)
    {
        if (WideLanes.IsSupported)
            MultiplyHalves<WideLanes>(a, b, c, inner, columns);
        else
            MultiplyHalves<PortableLanes>(a, b, c, inner, columns);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void MultiplyHalves<TV>(double* a, double* b, double* c, int inner, nint columns)
        where TV : unmanaged, ILanes<TV>
    {
        nint half = columns / 2, width = 2 * TV.Count, size = TileRows * width;
        double* products = stackalloc double[2 * TileRows * TileColumns + 8];
        products += (-(nint)products & 63) / sizeof(double);
        for (nint column = 0; column < half; column += width)
        {
            for (int side = 0; side < 2; side++)
                Tile<TV>(a + side * inner, 2 * inner, b + side * half + column, columns, products + side * size, width, inner);
            for (nint row = 0; row < TileRows; row++)
            {
                double* p = products + row * width, q = p + size, target = c + row * columns + column;
                StorePair(target, TV.Load(p) + TV.Load(q), TV.Load(p + TV.Count) + TV.Load(q + TV.Count));
                StorePair(target + half, TV.Load(p) - TV.Load(q), TV.Load(p + TV.Count) - TV.Load(q + TV.Count));
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Tile<TV>(double* a, nint aStride, double* b, nint bStride, double* c, nint stride, int inner)
        where TV : unmanaged, ILanes<TV>
    {
        TV left0 = default, left1 = default, left2 = default, left3 = default;
        TV right0 = default, right1 = default, right2 = default, right3 = default;
        for (double* end = a + inner; a < end; a++, b += bStride)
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
