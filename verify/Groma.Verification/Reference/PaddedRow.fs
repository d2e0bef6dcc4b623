namespace Groma.Verification

// It makes a span from a pointer.
#nowarn "9"

open System
open System.Runtime.CompilerServices
open FSharp.NativeInterop
open Groma.Solver
open Groma.Verification.Simd

/// A mesh row with its periodic continuation, two nodes beyond its whole vectors on either side. So the seam needs no
/// special case: repeats do not change an extreme, and a mask keeps them out of sums.
[<Sealed>]
type internal PaddedRow(n: int) =
    let padded = roundUp (width ()) n
    let buffer = AlignedBuffer(padded + 32)
    let first = NativePtr.add buffer.Start 16
    // A long row is viewed in three stretches, of which the middle one stays in its field. Copying it would crowd the cache.
    let isLong, tail = n >= 128, padded - 2 * width ()
    let mutable viewed = Array.empty<float>
    // Where the view starts, or −1. It changes with every row, so it must not share a cache line with another thread's data.
    let viewedFrom: nativeptr<int> = NativePtr.ofNativeInt (NativePtr.toNativeInt buffer.Start)

    do NativePtr.write viewedFrom -1

    /// Copies the vectors before head, and those from resume on.
    member inline private _.Copy<'V>(source: Span<float>, row: Span<float>, head: int, resume: int) =
        for k in 0 .. head - 1 do
            store row (k * width ()) (load<'V> source (k * width ()))

        for k in resume .. (n - 1) / width () - 1 do
            store row (k * width ()) (load<'V> source (k * width ()))

        let last = load<'V> source (n - width ())
        store row (n - width ()) last
        store row -(width ()) last
        storePair row n (load<'V> source 0) (load<'V> source (width ()))

    member private this.Take(field: float[], j: int, head: int, resume: int) =
        optimiseAtOnce ()
        let source = Span(field, j * n, n)

        if n < 2 * width () then
            for i in -2 .. padded + 1 do
                buffer.Values.[16 + i] <- source.[Floats.wrap n i]
        elif isWide () then
            this.Copy<Runtime.Intrinsics.Vector512<float>>(source, this.Nodes, head, resume)
        else
            this.Copy<Numerics.Vector<float>>(source, this.Nodes, head, resume)

    /// A filled row, from node 0 to the end of the last vector. Unchecked loads reach the two nodes on either side.
    member _.Nodes: Span<float> = Span<float>(NativePtr.toVoidPtr first, padded)

    /// Any row, in stretches of whole vectors whose loads reach as far. They are the same in all rows of one N.
    member _.Stretches: int = if isLong then 3 else 1

    [<MethodImpl(MethodImplOptions.AggressiveInlining)>]
    member _.Stretch(index: int) : Span<float> =
        let start = if index = 2 then tail else index * width ()

        let stop =
            if not isLong || index = 2 then padded
            elif index = 1 then tail
            else width ()

        if index = 1 && NativePtr.read viewedFrom >= 0 then
            Span<float>(viewed, NativePtr.read viewedFrom + start, stop - start)
        else
            Span<float>(NativePtr.toVoidPtr (NativePtr.add first start), stop - start)

    /// Copies the row j of a field.
    member this.Fill(field: float[], j: int) : unit =
        NativePtr.write viewedFrom -1
        this.Take(field, j, 0, 0)

    /// Stands for the row j of a field, in stretches, while that stays as it is.
    member this.View(field: float[], j: int) : unit =
        if isLong then
            if not (obj.ReferenceEquals(viewed, field)) then viewed <- field

            NativePtr.write viewedFrom (j * n)
            this.Take(field, j, 2, tail / width () - 1)
        else
            this.Take(field, j, 0, 0)

    /// dt times a species' forcing along the row j, up to the end of the last vector.
    member this.Force(forcing: Forcing, species: Species, time: float, dt: float, j: int) : unit =
        let f = if species = Species.Plus then forcing.Plus else forcing.Minus
        let nodes = this.Nodes

        for i in 0 .. padded - 1 do
            nodes.[i] <- if i < n then dt * f.Invoke(time, float i / float n, float j / float n) else nodes.[i - n]
