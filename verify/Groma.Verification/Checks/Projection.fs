namespace Groma.Verification

open System
open Groma.Solver
open Groma.Verification.Simd

/// Tests v = σ ∗ δ in O(N²). The convolution is symmetric, so ⟨w, v⟩ = ⟨σ ∗ w, δ⟩ for any field w.
[<Sealed>]
type internal Projection(n: int, operator: StressOperator, team: WorkerTeam) =
    let field () = Array.zeroCreate<float>(n * n)
    let weights, image, rows, mask = field (), field (), Array.zeroCreate<float> n, RowScan.mask n

    // Sizes from 1/2 to 1 give every node a say, and leave no two errors a likely way to cancel.
    do
        Team.forEach team n (fun _ j ->
            for node in j * n .. j * n + n - 1 do
                let draw = Projection.Draw node
                weights.[node] <- draw + Math.CopySign(0.5, draw))

        operator.Apply(weights, field (), image)

    /// From −1/2 to 1/2, by the SplitMix64 generator of Steele, Lea and Flood, which can start at any node.
    static member private Draw(node: int) : float =
        let seed = uint64 (node + 1) * 0x9E3779B97F4A7C15UL
        let once = (seed ^^^ (seed >>> 30)) * 0xBF58476D1CE4E5B9UL
        let twice = (once ^^^ (once >>> 27)) * 0x94D049BB133111EBUL
        float (int64 (twice ^^^ (twice >>> 31))) / 18446744073709551616.0

    member inline private _.Sum<'L, 'V when Lanes<'L, 'V>>(row: FrameRow, ofWeights: PaddedRow, ofImage: PaddedRow) =
        let mutable sum = 'L.All 0.0

        for stretch in 0 .. mask.Stretches - 1 do
            let plus = row.Plus.Stretch stretch
            let minus = row.Minus.Stretch stretch
            let v = row.Stress.Stretch stretch
            let w = ofWeights.Stretch stretch
            let convolved = ofImage.Stretch stretch
            let counts = mask.Stretch stretch

            for k in 0 .. v.Length / width () - 1 do
                let i = k * width ()
                let ofDelta = load<'V> convolved i * (load<'V> minus i - load<'V> plus i)
                sum <- 'L.MulAdd('L.MulAdd(load<'V> w i, load<'V> v i, ofDelta), load<'V> counts i, sum)

        'L.Sum sum

    member private this.Project(j: int, row: FrameRow, w: PaddedRow, convolved: PaddedRow) =
        optimiseAtOnce ()
        rows.[j] <- if isWide () then this.Sum<Wide, _>(row, w, convolved) else this.Sum<Portable, _>(row, w, convolved)

    /// The work on each row of a step. The convolution commutes with shifts, so each step shifts w by another row.
    member this.Alongside(step: int) : RowWork =
        { new RowWork(weights, image, step % n) with
            member _.OnRow(_, j, row, w, convolved) = this.Project(j, row, w, convolved) }

    /// ⟨w, v⟩ − ⟨σ ∗ w, δ⟩ as a sum, once that work is done.
    member _.Miss: float = Array.sum rows
