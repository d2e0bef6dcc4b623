using Groma.Verification;

namespace Groma.Solver.Tests;

public class ModelTests
{
    [Theory]
    [InlineData(8, 8, 1, 1, 0.1996, 5e-5)]
    [InlineData(8, 3, 1, 1, 1.0 / 9, 1e-16)]
    [InlineData(16, 8, 1, 2, 0.105, 1e-16)]
    public void TheSymbolHasItsKnownValues(int n, int m, int m1, int m2, double value, double tolerance) =>
        Close(value, Kernel.Symbol(n, m)[m2 * n + m1], tolerance);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(6, 6)]
    [InlineData(7, 3)]
    [InlineData(8, 5)]
    public void TheSymbolIsTheTransformOfTheCesaroSum(int n, int m) =>
        Close(Literal.kernel(Regularisation.Fejer, ModelTerms.Plain, n, m), KernelChecks.kernelOf(WorkerTeam.Solo, n, Kernel.Symbol(n, m)), 1e-14);

    [Fact]
    public void TheSymbolIsEvenToTheLastBit()
    {
        const int N = 23;
        double[] symbol = Kernel.Symbol(N, N);
        Assert.Equal(symbol, symbol.Select((_, k) => symbol[k / N * N + (N - k % N) % N]));
        Assert.Equal(symbol, symbol.Select((_, k) => symbol[(N - k / N) % N * N + k % N]));
    }

    [Theory]
    [InlineData(5, 4, 10)]
    [InlineData(9, 3, 6)]
    [InlineData(19, 10, 57)]
    [InlineData(1, 1, 2)]
    [InlineData(67, 66, 134)]
    [InlineData(70, 70, 141)]
    public void SmoothingIsTheConvolutionWithTheKernelByEitherTransform(int n, int m, int q)
    {
        static double Data(double x1, double x2) => x1 * x1 - Math.Sin(5 * x2) * x1;
        foreach (Regularisation regularisation in new[] { Regularisation.Fejer, Regularisation.Jackson })
        {
            double[] expected = MatrixModule.toRows(Taper.meanAt(regularisation, [.. Enumerable.Range(0, n)], n, m, q, Data));
            double[] weights = [.. Enumerable.Range(0, m).Select(p => regularisation.Weight(m, p))];
            Close(expected, InitialField.Smoothed(Data, q).Under(regularisation, n, m), 1e-14);
            Close(expected, KernelMean.ByFft(Data, weights, n, q), 1e-14);
            Close(expected, KernelMean.ByProducts(Data, weights, n, q), 1e-14);
        }
    }

    [Fact]
    public void AKernelThatChangesSignLeavesTheDataSampled() =>
        Assert.Equal(InitialField.Sampled(Gaussian).OnMesh(6, 2), InitialField.Smoothed(Gaussian).Under(Regularisation.Sharp, 6, 2));

    [Fact]
    public void TheFixedPointIsDampedByTheSymbolsOwnSize()
    {
        Problem problem = Rough(8, 8) with { Regularisation = Regularisation.FromWeights("large", (_, _) => 3) };
        Close(Literal.solve(problem, 8, 0.06, 3), Solution.Compute(problem, 8, TimeStepping.Uniform(0.06, 3)).Frames[^1], 1e-11);
        Refused("for Fejér's weights", () => TimeStepping.Theorem(1).StepCount(problem, 8));
    }

    [Fact]
    public void SmoothingWeightsEachMode() =>
        Close(
            InitialField.Sampled((x1, x2) => 0.75 * 0.5 * double.SinPi(2 * (x1 - 2 * x2))).OnMesh(6, 4),
            InitialField.Smoothed((x1, x2) => double.SinPi(2 * (x1 - 2 * x2))).OnMesh(6, 4),
            1e-14);

    [Theory]
    [InlineData(50, 50, 1050)]
    [InlineData(256, 256, 2048)]
    [InlineData(8192, 8192, 16384)]
    public void TheDefaultQuadratureIsAMultipleOfNThatGrowsWithM(int n, int m, int q) =>
        Assert.Equal(q, KernelMean.DefaultQuadrature(n, m));

    [Fact]
    public void SmoothedJumpsStayMonotone() =>
        Assert.InRange(Floats.density(12, 1, Stiff(12).Plus.OnMesh(12, 12)).Min(), -1e-13, 1);

    [Fact]
    public void NodalValuesAreCopiedInAndOut()
    {
        double[] values = [1, 2, 3, 4];
        InitialField field = InitialField.FromNodes(values);
        (values[0], field.OnMesh(2, 1)[1]) = (9, 9);
        Assert.Equal([1, 2, 3, 4], field.OnMesh(2, 2));
        Assert.Equal([0, 0.5, 5, 5.5], InitialField.Sampled((x1, x2) => x1 + 10 * x2).OnMesh(2, 1));
    }

    [Theory]
    [InlineData(1.0 / 3, 2.0 / 3, 8)]
    [InlineData(0.5, 0.5, 7)]
    [InlineData(0.75, 0, 2.25)] // across the seam in x1
    [InlineData(0, 0.75, 4.5)] // and in x2
    [InlineData(-2.5, 7.5, 7)]
    [InlineData(-1e-20, 1, 0)]
    public void AFrameInterpolatesBilinearlyAndPeriodically(double x1, double x2, double value)
    {
        var frame = new Frame(0, 0, 0, 3, new double[9], [0, 2, 3, 3, 5, 6, 6, 8, 9]);
        Close(value, frame.ValueAt(Species.Minus, x1, x2), 1e-14);
        Assert.Equal(0, frame.ValueAt(Species.Plus, x1, x2));
    }
}
