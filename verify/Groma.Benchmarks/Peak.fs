/// What one core can do at most.
module internal Groma.Benchmarks.Peak

open System
open System.Numerics
open System.Runtime.Intrinsics

let private width = if Vector512.IsHardwareAccelerated then 8 else Vector<float>.Count

/// Ten independent multiply-adds, which fill the pipelines and still fit into sixteen registers.
let inline private multiplyAdds (all: float -> 'V) (next: 'V -> 'V -> 'V) (rounds: int) : 'V =
    let half = all 0.5
    let mutable a = all (float rounds)
    let mutable b = a + half
    let mutable c = b + half
    let mutable d = c + half
    let mutable e = d + half
    let mutable f = e + half
    let mutable g = f + half
    let mutable h = g + half
    let mutable i = h + half
    let mutable j = i + half

    for _ in 1..rounds do
        a <- next a half
        b <- next b half
        c <- next c half
        d <- next d half
        e <- next e half
        f <- next f half
        g <- next g half
        h <- next h half
        i <- next i half
        j <- next j half

    a + b + c + d + e + f + g + h + i + j

/// At the hardware's own width. A wider vector would take two registers, and the sums would spill.
let private atOwnWidth (rounds: int) =
    if Vector512.IsHardwareAccelerated then
        Vector512.Sum(multiplyAdds Vector512.Create<float> (fun x y -> Vector512.MultiplyAddEstimate(x, y, y)) rounds)
    else
        Vector.Sum(multiplyAdds Vector.Create<float> (fun x y -> Vector.MultiplyAddEstimate(x, y, y)) rounds)

/// Operations a second in registers.
let operations: Lazy<float> =
    let rounds = 100_000_000

    lazy
        (float rounds * 20.0 * float width
         / Workload.fastestSeconds (fun () -> GC.KeepAlive(atOwnWidth rounds)))

/// Bytes a second from and to memory.
let bandwidth: Lazy<float> =
    lazy
        (let source, target = Array.create (1 <<< 25) 1.0, Array.create (1 <<< 25) 0.0

         16.0 * float source.Length
         / Workload.fastestSeconds (fun () -> Tensors.TensorPrimitives.Add(ReadOnlySpan source, 1.0, Span target)))

/// Every share of the peak rests on this figure, so it must be within a tenth of C's.
let run () : bool =
    let inC = float ((Shell.run (Shell.compile "peak" [ $"-DLANES={width}" ]) []).Split ' ').[0]
    Print.header "One core's limits" [ "Gflop/s"; "The same loop in C"; "GB/s" ]
    Print.row [ for rate in [ operations.Value; inC; bandwidth.Value ] -> $"%.0f{rate / 1e9}" ]
    abs (operations.Value / inC - 1.0) <= 0.1
