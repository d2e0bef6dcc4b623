/// Checks on the symbol that a solver reports, made once a run.
module internal Groma.Verification.KernelChecks

open System
open Groma.Solver

/// The kernel at the nodes, from a symbol that is even in each direction. Modes where it vanishes are skipped.
let kernelOf (team: WorkerTeam) (n: int) (symbol: float[]) : Matrix =
    let isUsed = Array.create n false

    for m2 in 0 .. n - 1 do
        if ReadOnlySpan(symbol, m2 * n, n).ContainsAnyExcept 0.0 then
            for m1 in 0 .. n - 1 do
                if symbol.[m2 * n + m1] <> 0.0 then
                    isUsed.[m1] <- true
                    isUsed.[m2] <- true

    let used = Array.filter (fun mode -> isUsed.[mode]) [| 0 .. n - 1 |]
    Fejer.cosineSeries team n used (fun m1 m2 -> symbol.[m2 * n + m1])

let inline private peak (seen: Observation) ([<InlineIfLambda>] value: int -> int -> float) : Located =
    let n = seen.Frame.N
    Located.peakBy seen.Opening.Team n (fun j -> value (Located.argMax n (fun i -> value i j)) j) value

let private vanishes (clause: string) (found: Located) (tolerance: float) =
    Comparison.vanishes clause found.Value tolerance |> Comparison.at found

let private atMost (clause: string) (found: Located) (bound: float) (tolerance: float) =
    Comparison.atMost clause found.Value bound tolerance |> Comparison.at found

/// A symbol from a transform of the sampled kernel, of size up to M², is off by this much.
let private symbolRoundOff (seen: Observation) = 16.0 * Floats.epsilon * (1.0 + Math.Log2(float seen.Frame.N))

/// The kernel sums up to 4M² entries of the symbol.
let private kernelRoundOff (seen: Observation) = 4.0 * float seen.M * float seen.M * symbolRoundOff seen

let private once
    (id: string)
    (source: string)
    (statement: string)
    (compare: Observation -> float[] -> Comparison list)
    =
    { Check.define id source statement (fun seen ->
          match seen.Brief.Symbol with
          | Some _ when seen.IsFirst -> compare seen seen.Opening.Symbol.Value
          | _ -> []) with
        Hypotheses = [ Hypothesis.Unforced; Hypothesis.SymbolKnown ] }

let symbol: Check =
    once
        "symbol"
        "Theorem 1"
        "The symbol s is real, even, nonnegative, zero on both axes, and the DFT of the sampled kernel."
    <| fun seen s ->
        let n, tolerance = seen.Frame.N, symbolRoundOff seen
        let claimed, sampled = seen.Opening.Kernel.Value, Fejer.sampledKernel seen.Opening.Team n seen.M
        let inline mirror (mode: int) = if mode = 0 then 0 else n - mode

        let unevenness =
            peak seen (fun i j ->
                max (abs (s.[j * n + i] - s.[j * n + mirror i])) (abs (s.[j * n + i] - s.[mirror j * n + i])))

        [ vanishes
              "the inverse DFT of s is the sampled kernel"
              (peak seen (fun i j -> abs (claimed.[j, i] - sampled.[j, i])))
              (kernelRoundOff seen)
          vanishes "s is even" unevenness tolerance
          vanishes "s has no negative part" (peak seen (fun i j -> max 0.0 -s.[j * n + i])) tolerance
          vanishes
              "s = 0 on the axes"
              (peak seen (fun i j -> if i = 0 || j = 0 then abs s.[j * n + i] else 0.0))
              tolerance ]

let symbolSharp: Check =
    once "symbol-sharp" "ours; the paper has 4" "s ≤ 1/4."
    <| fun seen s ->
        let n = seen.Frame.N
        [ atMost "s ≤ 1/4" (peak seen (fun i j -> s.[j * n + i])) 0.25 (symbolRoundOff seen) ]

let kernelBound: Check =
    once "kernel-bound" "Lemma 1" "|σ| ≤ M² at the nodes."
    <| fun seen _ ->
        let sigma = seen.Opening.Kernel.Value

        [ atMost
              "|σ| ≤ M²"
              (peak seen (fun i j -> abs sigma.[j, i]))
              (float seen.M * float seen.M)
              (kernelRoundOff seen) ]

let kernelGradient: Check =
    once "kernel-gradient" "Lemma 5" "The difference quotients of σ in both directions are at most (2π/3) M (M² − 1)."
    <| fun seen _ ->
        let n, m, sigma = seen.Frame.N, float seen.M, seen.Opening.Kernel.Value
        let inline next (k: int) = if k = n - 1 then 0 else k + 1

        let steepest =
            peak seen (fun i j ->
                float n * max (abs (sigma.[j, next i] - sigma.[j, i])) (abs (sigma.[next j, i] - sigma.[j, i])))

        [ atMost
              "|∇σ| ≤ (2π/3) M (M² − 1)"
              steepest
              (2.0 * Math.PI / 3.0 * m * (m * m - 1.0))
              (2.0 * float n * kernelRoundOff seen) ]
