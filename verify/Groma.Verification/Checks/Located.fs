namespace Groma.Verification

open System
open Groma.Solver

/// An extreme over the mesh. Its node (i, j) is searched for only if it turns out to be a check's worst.
[<Struct; NoEquality; NoComparison>]
type internal Located = { Value: float; Node: unit -> struct (int * int) }

module internal Located =
    /// The first index of the largest value, or of a NaN.
    let inline argMax (count: int) ([<InlineIfLambda>] value: int -> float) : int =
        let mutable best = 0
        let mutable largest = value 0

        for k in 1 .. count - 1 do
            let candidate = value k

            if not (candidate <= largest || Double.IsNaN largest) then
                best <- k
                largest <- candidate

        best

    /// Searches the rows' values as they then are, and within the largest row the same quantity at each node.
    let inline search
        (count: int)
        ([<InlineIfLambda>] ofRow: int -> float)
        ([<InlineIfLambda>] ofNode: int -> int -> float)
        : unit -> struct (int * int) =
        fun () ->
            let j = argMax count ofRow
            struct (argMax count (fun i -> ofNode i j), j)

    /// The largest of the rows' values; ofNode is the same quantity at one node, for finding it within its row.
    let inline peak
        (count: int)
        ([<InlineIfLambda>] ofRow: int -> float)
        ([<InlineIfLambda>] ofNode: int -> int -> float)
        : Located =
        let j = argMax count ofRow
        { Value = ofRow j; Node = fun () -> struct (argMax count (fun i -> ofNode i j), j) }

    /// The same, with the rows' values computed by a team.
    let inline peakBy
        (team: WorkerTeam)
        (n: int)
        ([<InlineIfLambda>] ofRow: int -> float)
        ([<InlineIfLambda>] ofNode: int -> int -> float)
        : Located =
        let rows = Array.zeroCreate<float> n

        Team.forEach team n (fun _ j -> rows.[j] <- ofRow j)

        peak n (fun j -> rows.[j]) ofNode

    /// The largest gap between two fields.
    let distance (team: WorkerTeam) (n: int) (a: float[]) (b: float[]) : Located =
        peakBy team n (fun j -> RowScan.distance n a b j) (fun i j -> abs (a.[j * n + i] - b.[j * n + i]))
