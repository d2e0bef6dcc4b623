using Groma.Verification;

namespace Groma.Solver.Tests;

public unsafe class TransformTests
{
    [Fact]
    public void BothDirectionsOfTheFftAreTheDefiningSum()
    {
        foreach (int n in Enumerable.Range(1, 36).Concat([49, 60, 61, 64, 67, 77, 134]))
        {
            CheckFft<PortableLanes>(n);
            if (WideLanes.IsSupported)
                CheckFft<WideLanes>(n);
        }
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(7, 7)]
    [InlineData(16, 9)]
    [InlineData(17, 3)]
    [InlineData(32, 32)]
    [InlineData(34, 34)]
    [InlineData(64, 2)]
    [InlineData(96, 10)]
    [InlineData(67, 18)]
    public void EveryTransformGivesTheIndependentStress(int n, int m)
    {
        using WorkerTeam team = new(2);
        Frame frame = new(0, 0, 0, n, Rough(n, m).Plus.OnMesh(n, m), new double[n * n]);
        double[] expected = StressOf(frame, m);
        List<StressTransform> transforms = [new BandTransform(FejerSymbol(n, m)), new FourierTransform<PortableLanes>(FejerSymbol(n, m), team)];
        if (WideLanes.IsSupported)
            transforms.Add(new FourierTransform<WideLanes>(FejerSymbol(n, m), team));
        foreach (StressTransform transform in transforms)
        {
            int tiles = (n - 1) / transform.TileRows + 1, encoded = transform.TileRows * transform.Stride;
            AlignedBuffer result = new(tiles * encoded), guess = new(tiles * encoded);
            for (int tile = 0; tile < tiles; tile++)
            {
                var rows = new AlignedBuffer(transform.TileRows * transform.NodeStride);
                for (int j = tile * transform.TileRows; j < Math.Min(n, (tile + 1) * transform.TileRows); j++)
                    frame.Plus.AsSpan(j * n, n).CopyTo(rows.Values[(j % transform.TileRows * transform.NodeStride)..]);
                transform.Analyse(0, tile, rows.Start, result.Start + tile * encoded);
            }

            Assert.InRange(transform.Convolve(result.Start, guess.Start), Floats.maxAbs(expected) - 1e-15, 4 * Floats.maxAbs(expected));
            var scratch = new AlignedBuffer(transform.TileRows * transform.NodeStride);
            for (int j = 0; j < n; j++)
            {
                double* row = transform.Decode(result.Start + j / transform.TileRows * encoded, scratch.Start);
                Close(expected[(j * n)..(j * n + n)], new Span<double>(row + j % transform.TileRows * transform.NodeStride, n).ToArray(), 1e-15);
            }

            GC.KeepAlive((result, guess, scratch));
        }
    }

    [Fact]
    public void WithNoModesASynthesisByParityIsZero()
    {
        BandTransform transform = new(FejerSymbol(32, 1));
        AlignedBuffer encoded = new(transform.TileRows * transform.Stride), values = new(transform.TileRows * 32);
        values.Values.Fill(1);
        transform.Decode(encoded.Start, values.Start);
        Assert.Equal(new double[values.Values.Length], values.Values.ToArray());
        GC.KeepAlive(encoded);
    }

    [Theory]
    [InlineData(2, 2, true)]
    [InlineData(512, 16, true)]
    [InlineData(512, 41, true)]
    [InlineData(512, 42, false)]
    [InlineData(64, 64, false)]
    [InlineData(122, 122, false)]
    [InlineData(127, 127, true)]
    [InlineData(157, 157, false)]
    public void FewModesGoByMatrixProductsAndManyByFft(int n, int m, bool isBanded)
    {
        using WorkerTeam team = new(1);
        Assert.Equal(isBanded, StressTransform.Cheapest<PortableLanes>(FejerSymbol(n, m), team) is BandTransform);
    }

    [Theory]
    [InlineData(67, 144)]
    [InlineData(79, 160)]
    [InlineData(134, 288)]
    [InlineData(257, 512)]
    public void AChirpTransformPadsToTheNextSmoothLength(int n, int padded) =>
        Assert.Equal(padded, Fft<PortableLanes>.OfLength(n).ScratchLength - Fft<PortableLanes>.OfLength(padded).ScratchLength);

    [Fact]
    public void BuffersStartOnACacheLine()
    {
        for (int length = 1; length < 20; length++)
        {
            var buffer = new AlignedBuffer(length);
            buffer.Start[length - 1] = 1;
            Assert.Equal((0, length, 1), ((long)buffer.Start % 64, buffer.Values.Length, buffer.Values[^1]));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void ATeamGivesEveryItemToOneWorkerAndThenStops(int size)
    {
        int[] visits = new int[10];
        var threads = new Thread[size];
        using var all = new Barrier(size);
        using (var team = new WorkerTeam(size))
        {
            team.Share(size, (worker, _, _) =>
            {
                threads[worker] = Thread.CurrentThread;
                all.SignalAndWait();
            });
            for (int round = 0; round < 4; round++)
            {
                team.Share(visits.Length, (worker, first, end) =>
                {
                    // Long enough that waiting threads stop spinning and must be woken.
                    Thread.Sleep(worker == round ? 20 : 0);
                    for (int item = first; item < end; item++)
                        visits[item]++;
                });
            }

            Assert.All(threads.Skip(1), thread => Assert.True(thread.IsBackground));
            team.Dispose();
        }

        Assert.All(visits, count => Assert.Equal(4, count));
        Assert.All(threads.Skip(1), thread => Assert.False(thread.IsAlive));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void AnExceptionInAnyWorkerReachesTheCallerAndTheTeamGoesOn(int failing)
    {
        using var team = new WorkerTeam(2);
        using var both = new Barrier(2);
        Assert.Throws<ArgumentOutOfRangeException>(() => team.Share(2, (worker, _, _) =>
        {
            both.SignalAndWait();
            ArgumentOutOfRangeException.ThrowIfEqual(worker, failing);
        }));
        int total = 0;
        team.Share(5, (_, first, end) => Interlocked.Add(ref total, end - first));
        Assert.Equal(5, total);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void TheOthersDoWhatAStalledWorkerHasNotTaken(int stalled)
    {
        using var team = new WorkerTeam(2);
        using var left = new CountdownEvent(100);
        team.Share(100, (worker, first, end) =>
        {
            left.Signal(end - first);
            Assert.True(worker != stalled || left.Wait(TimeSpan.FromMinutes(1)));
        });
    }

    [Fact]
    public void ManyShortCallsLoseNoItemAndRunNoEarlierJob()
    {
        using var team = new WorkerTeam(4);
        int[] visits = new int[40];
        for (int call = 0; call < 20_000; call++)
        {
            int items = call % 41, mark = call + 1;
            Array.Clear(visits);
            team.Share(items, (_, first, end) =>
            {
                for (int item = first; item < end; item++)
                    Interlocked.Add(ref visits[item], mark);
            });
            Assert.Equal(items, visits.Count(sum => sum == mark));
        }
    }

    [Theory]
    [InlineData(95, 8, 1)]
    [InlineData(96, 8, 2)]
    [InlineData(4096, 8, 8)]
    public void SmallMeshesGetFewThreads(int n, int threads, int size) => Assert.Equal(size, WorkerTeam.SizeFor(n, threads));

    private static void CheckFft<TV>(int n)
        where TV : unmanaged, ILanes<TV>
    {
        Fft<TV> fft = Fft<TV>.OfLength(n);
        AlignedBuffer data = new(2 * n * TV.Count), scratch = new(2 * fft.ScratchLength * TV.Count);
        var z = (Complex<TV>*)data.Start;
        System.Numerics.Complex[] x = [.. Enumerable.Range(0, n).Select(k => new System.Numerics.Complex(Math.Sin(k * k + 1), Math.Cos(3 * k)))];
        foreach (bool scrambles in new[] { true, false })
        {
            for (int k = 0; k < n; k++)
                z[scrambles ? k : fft.Position(k)] = new(TV.All(x[k].Real), TV.All(x[k].Imaginary));
            if (scrambles)
                fft.Scramble(z, (Complex<TV>*)scratch.Start);
            else
                fft.Unscramble(z, (Complex<TV>*)scratch.Start);

            for (int k = 0; k < n; k++)
            {
                System.Numerics.Complex sum = 0;
                for (int i = 0; i < n; i++)
                    sum += x[i] * System.Numerics.Complex.FromPolarCoordinates(1, -2 * Math.PI * (k * i % n) / n);
                Complex<TV> found = z[scrambles ? fft.Position(k) : k];
                Close([sum.Real, sum.Imaginary], [found.Re.Largest(), found.Im.Sum() / TV.Count], 1e-13);
            }
        }

        GC.KeepAlive((data, scratch));
    }
}
