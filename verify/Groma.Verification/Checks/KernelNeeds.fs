/// What each check of the catalogue needs of the kernel. Those that are not named here need nothing.
module internal Groma.Verification.KernelNeeds

[<RequireQualifiedAccess>]
type private Need =
    /// It is a statement on Fejér's kernel.
    | Fejer
    /// It rests on D ≥ 0, and so on s ≥ 0.
    | Nonnegative
    /// It compares frequency by frequency, before they are folded.
    | OneSign
    /// Its 4M²L is Fejér's bound on |v|.
    | Speed
    /// Its constants come from s ≤ 1/4, or from |w| ≤ 1. This is what takes their place.
    | Size of replacement: (MeshKernel -> string option)

let private replacing (value: MeshKernel -> float) (usual: float) (words: string -> string) =
    Need.Size(fun kernel -> if value kernel > usual then Some(words (Text.digits 4 (value kernel))) else None)

let private needs: Map<string, Need list> =
    let ofRowMeans =
        [ Need.Nonnegative
          replacing _.Peak 0.25 (fun peak -> $"max s = {peak}, so √B and √D are multiplied by √(4 max s)") ]

    [ KernelChecks.kernelBound, [ Need.Fejer ]
      KernelChecks.kernelGradient, [ Need.Fejer ]
      KernelChecks.symbolSharp,
      [ replacing KernelChecks.symbolBound 0.25 (fun bound ->
            $"W²/4 = {bound} stands for 1/4, with W the largest sum of |w| that folds onto a mode") ]
      PointwiseChecks.velocityBound, [ Need.Speed ]
      PointwiseChecks.supBound, [ Need.Speed ]
      IntegralChecks.entropy, [ Need.Nonnegative ]
      IntegralChecks.entropyStep, [ Need.Nonnegative ]
      IntegralChecks.energy, [ Need.Nonnegative ]
      IntegralChecks.rowMean, ofRowMeans
      IntegralChecks.l2Bound, ofRowMeans
      IntegralChecks.stressH1,
      [ Need.Nonnegative
        Need.OneSign
        replacing IntegralChecks.gradientGain 1.0 (fun gain -> $"B is multiplied by max w² = {gain}")
        replacing _.Peak 0.25 (fun peak -> $"max s = {peak} stands for 1/4") ] ]
    |> List.map (fun (check, own) -> check.Id, own)
    |> Map

let private needsOf (kernel: MeshKernel) (id: string) = if kernel.IsFejer then [] else defaultArg (needs.TryFind id) []

/// Why a check does not apply to a kernel.
let obstacle (kernel: MeshKernel) (id: string) : string option =
    let has (sign: float) = kernel.Weights.[1..] |> Array.exists (fun w -> sign * w > 4.0 * Floats.epsilon)

    needsOf kernel id
    |> List.tryPick (function
        | Need.Fejer -> Some "It is the paper's statement on Fejér's kernel."
        | Need.Nonnegative when kernel.IsNegative -> Some "It needs s ≥ 0, and these weights make s negative."
        | Need.OneSign when has 1.0 && has -1.0 -> Some "It needs weights of one sign."
        | _ -> None)

/// A sentence on the other form in which a check holds for a kernel.
let otherForm (kernel: MeshKernel) (id: string) : string option =
    needsOf kernel id
    |> List.choose (function
        | Need.Speed -> Some "V = L(1 − 1/N)‖σ‖₁ stands for 4M²L"
        | Need.Size replacement -> replacement kernel
        | _ -> None)
    |> function
        | [] -> None
        | changes -> Some $"""With these weights, {String.concat ", and " changes}."""
