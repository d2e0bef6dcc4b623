/// Checks on the symbol that a solver reports, made once a run.
module internal Groma.Verification.KernelChecks

open System
open Groma.Solver

/// The kernel at the nodes, from a symbol that is even in each direction. Modes beyond its last are skipped.
let kernelOf (team: WorkerTeam) (n: int) (symbol: float[]) : float[] =
    let reach (m2: int) =
        match ReadOnlySpan(symbol, m2 * n, n / 2 + 1).LastIndexOfAnyExcept 0.0 with
        | -1 -> 0
        | m1 -> max m1 m2

    let highest = [ 0 .. n / 2 ] |> List.map reach |> List.max
    MeshKernel.AtNodes(StressOperator(n, 0, highest, (fun m1 m2 -> symbol.[m2 * n + m1]), true, team), n)

let inline private peak (seen: Observation) ([<InlineIfLambda>] value: int -> int -> float) : Located =
    let n = seen.Frame.N
    Located.peakBy seen.FirstFrameData.Team n (fun j -> value (Located.argMax n (fun i -> value i j)) j) value

let private vanishes (clause: string) (found: Located) (tolerance: float) =
    Claim.vanishes clause found.Value tolerance |> Claim.at found

let private atMost (clause: string) (found: Located) (bound: float) (tolerance: float) =
    Claim.atMost clause found.Value bound tolerance |> Claim.at found

let private symbolRoundOff (seen: Observation) = seen.Brief.Kernel.RoundOff

/// The kernel sums up to 4M² entries of the symbol.
let private kernelRoundOff (seen: Observation) =
    4.0 * pown (float (max seen.M (seen.Brief.Kernel.Highest + 1))) 2 * symbolRoundOff seen

let private once (id: string) (source: string) (statement: string) (compare: Observation -> float[] -> Claim list) =
    { Check.define id source statement (fun seen sheet ->
          match seen.Brief.Symbol with
          | Some _ when seen.IsFirst -> List.iter sheet.Note (compare seen seen.FirstFrameData.Symbol.Value)
          | _ -> ()) with
        Hypotheses = [ Hypothesis.Unforced; Hypothesis.SymbolKnown ] }

let private ofPaperKernel (seen: Observation) (s: float[]) =
    let n, tolerance = seen.Frame.N, symbolRoundOff seen
    let kernel, claimed = seen.Brief.Kernel, seen.FirstFrameData.Kernel.Value
    let sampled = MeshKernel.AtNodes(kernel.Operator seen.FirstFrameData.Team, n)
    let inline mirror (mode: int) = if mode = 0 then 0 else n - mode

    let unevenness =
        peak seen (fun i j ->
            max (abs (s.[j * n + i] - s.[j * n + mirror i])) (abs (s.[j * n + i] - s.[mirror j * n + i])))

    [ vanishes
          "the inverse DFT of s is the sampled kernel"
          (peak seen (fun i j -> abs (claimed.[j * n + i] - sampled.[j * n + i])))
          (kernelRoundOff seen)
      vanishes "s is even" unevenness tolerance
      if not kernel.IsNegative then
          vanishes "s has no negative part" (peak seen (fun i j -> max 0.0 -s.[j * n + i])) tolerance
      vanishes "s = 0 on the axes" (peak seen (fun i j -> if i = 0 || j = 0 then abs s.[j * n + i] else 0.0)) tolerance ]

let symbol: Check =
    once
        "symbol"
        "Theorem 1"
        "The symbol s is real, even, nonnegative, zero on both axes, and the DFT of the sampled kernel."
    <| fun seen s ->
        let n, kernel = seen.Frame.N, seen.Brief.Kernel

        if kernel.HasOwnKernel then
            let gap = peak seen (fun i j -> abs (s.[j * n + i] - kernel.Symbol(i, j)))
            [ vanishes "s is the model's" gap (symbolRoundOff seen) ]
        else
            ofPaperKernel seen s

/// The hypothesis on any kernel but Fejér's. It is about the judge's own symbol, and so needs no solver's.
let private nonnegative (id: string) (statement: string) =
    Check.define id "hypothesis" statement (fun seen sheet ->
        let kernel = seen.Brief.Kernel

        if seen.IsFirst then
            sheet.Note(Claim.vanishes "s ≥ 0" kernel.Least.Value kernel.RoundOff))

let weights: Check = nonnegative "weights" "The weights make s ≥ 0."
let ownKernel: Check = nonnegative "kernel" "The kernel and the weights make s ≥ 0."

/// W²/4, with W the largest sum of |w| that folds onto one mode; at least 1/4, which it is for Fejér's.
let symbolBound (kernel: MeshKernel) : float =
    let folded =
        Floats.largest [ for p in 0 .. kernel.N - 1 -> abs kernel.Weights.[p] + abs kernel.Weights.[kernel.N - p] ]

    // Fejér's weights fold to 1 exactly, but their rounded sum may be a few ε more.
    if folded <= 1.0 + 4.0 * Floats.epsilon then 0.25 else folded * folded / 4.0

let symbolSharp: Check =
    once "symbol-sharp" "ours; the paper has 4" "s ≤ 1/4."
    <| fun seen s ->
        let n, bound = seen.Frame.N, symbolBound seen.Brief.Kernel
        let clause = if bound = 0.25 then "s ≤ 1/4" else "s ≤ W²/4"
        [ atMost clause (peak seen (fun i j -> s.[j * n + i])) bound (symbolRoundOff seen) ]

let kernelBound: Check =
    once "kernel-bound" "Lemma 1" "|σ| ≤ M² at the nodes."
    <| fun seen _ ->
        let n, sigma = seen.Frame.N, seen.FirstFrameData.Kernel.Value

        [ atMost
              "|σ| ≤ M²"
              (peak seen (fun i j -> abs sigma.[j * n + i]))
              (float seen.M * float seen.M)
              (kernelRoundOff seen) ]

let kernelGradient: Check =
    once "kernel-gradient" "Lemma 5" "The difference quotients of σ in both directions are at most (2π/3) M (M² − 1)."
    <| fun seen _ ->
        let n, m, sigma = seen.Frame.N, float seen.M, seen.FirstFrameData.Kernel.Value
        let inline next (k: int) = if k = n - 1 then 0 else k + 1

        let steepest =
            peak seen (fun i j ->
                float n
                * max
                    (abs (sigma.[j * n + next i] - sigma.[j * n + i]))
                    (abs (sigma.[next j * n + i] - sigma.[j * n + i])))

        [ atMost
              "|∇σ| ≤ (2π/3) M (M² − 1)"
              steepest
              (2.0 * Math.PI / 3.0 * m * (m * m - 1.0))
              (2.0 * float n * kernelRoundOff seen) ]
