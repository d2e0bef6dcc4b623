/// What each check of the catalogue needs of the weights and of the model. Those that are not named here need nothing, and none
/// needs anything of the viscosity: docs/proofs.md proves that.
module internal Groma.Verification.ModelNeeds

[<RequireQualifiedAccess>]
type private Need =
    /// It is a statement on Fejér's kernel.
    | Fejer
    /// It rests on the coefficients p1² p2² / |p|⁴, under any weights.
    | PaperKernel
    /// It rests on D ≥ 0, and so on s ≥ 0.
    | Nonnegative
    /// It compares frequency by frequency, before they are folded.
    | OneSign
    /// It rests on s = 0 where m1 = 0.
    | NoRowMeans
    /// An extra stress must not compress the densities.
    | NoCompression
    /// An extra stress would do work, or move the means of the rows.
    | NoExtraStress
    /// Its 4M²L is Fejér's bound on |v|.
    | Speed
    /// Its constants come from s ≤ 1/4, or from |w| ≤ 1. This is what takes their place.
    | Size of replacement: (MeshKernel -> string option)
    /// It holds in this other form for a model that has a term.
    | Form of hasTerm: (MeshKernel -> bool) * words: string

let private replacing (value: MeshKernel -> float) (usual: float) (words: string -> string) =
    Need.Size(fun kernel ->
        if not kernel.IsFejer && value kernel > usual then
            Some(words (Text.digits 4 (value kernel)))
        else
            None)

let private withExtraStress (words: string) = Need.Form((fun kernel -> kernel.Terms.ExtraStress <> ""), words)

let private readsSlopes (kernel: MeshKernel) = Option.ofObj kernel.Terms.Extra |> Option.exists _.ReadsSlopes

let private needs: Map<string, Need list> =
    let ofEntropy, inSpeed = [ Need.Nonnegative; Need.NoCompression ], withExtraStress "λ holds τ"

    let ofRowMeans =
        [ Need.Nonnegative
          Need.NoRowMeans
          Need.NoExtraStress
          replacing _.Peak 0.25 (fun peak -> $"max s = {peak}, so √B and √D are multiplied by √(4 max s)") ]

    [ KernelChecks.symbol, [ Need.Form(_.HasOwnKernel, "s is compared with the kernel's own, mode by mode") ]
      KernelChecks.kernelBound, [ Need.Fejer ]
      KernelChecks.kernelGradient, [ Need.Fejer ]
      KernelChecks.symbolSharp,
      [ Need.PaperKernel
        replacing KernelChecks.symbolBound 0.25 (fun bound ->
            $"W²/4 = {bound} stands for 1/4, with W the largest sum of |w| that folds onto a mode") ]
      Catalogue.courant, [ inSpeed; Need.Form(readsSlopes, "C gains 2 dt (ν − ε)/dx² where τ diffuses by ν > ε") ]
      Catalogue.residual,
      [ inSpeed
        Need.Form((fun kernel -> kernel.Terms.Viscosity > 0.0), "the new frame is taken times 1 − ε dt Δ") ]
      PointwiseChecks.velocityBound, [ Need.NoRowMeans; Need.Speed; withExtraStress "a + v stands for λ" ]
      PointwiseChecks.velocitySharp, [ Need.NoRowMeans ]
      PointwiseChecks.supBound, [ Need.NoRowMeans; Need.Speed; withExtraStress "‖τ‖∞ is added to ‖a‖∞ and to ‖λ‖∞" ]
      PointwiseChecks.densityGrowth, [ inSpeed ]
      PointwiseChecks.x2Gradient, [ inSpeed ]
      IntegralChecks.entropy, ofEntropy
      IntegralChecks.entropyStep, ofEntropy
      IntegralChecks.energy, [ Need.Nonnegative; Need.NoExtraStress ]
      IntegralChecks.rowMean, ofRowMeans
      IntegralChecks.l2Bound, ofRowMeans
      IntegralChecks.stressH1,
      [ Need.PaperKernel
        yield! ofEntropy
        Need.OneSign
        replacing IntegralChecks.gradientGain 1.0 (fun gain -> $"B is multiplied by max w² = {gain}")
        replacing _.Peak 0.25 (fun peak -> $"max s = {peak} stands for 1/4") ] ]
    |> List.map (fun (check, own) -> check.Id, own)
    |> Map

let private needsOf (kernel: MeshKernel) (id: string) =
    if kernel.IsOfPaper then [] else defaultArg (needs.TryFind id) []

/// Why a check does not apply to a model.
let obstacle (kernel: MeshKernel) (id: string) : string option =
    // A weight within a few roundings of zero, such as cos(π/2), has no sign.
    let has (sign: float) = kernel.Weights.[1..] |> Array.exists (fun w -> sign * w > 4.0 * Floats.epsilon)
    let extra = Option.ofObj kernel.Terms.Extra

    needsOf kernel id
    |> List.tryPick (function
        | Need.Fejer when not kernel.IsFejer -> Some "It is the paper's statement on Fejér's kernel."
        | Need.PaperKernel when kernel.HasOwnKernel -> Some "It rests on the paper's kernel."
        | Need.Nonnegative when kernel.IsNegative && kernel.HasOwnKernel ->
            Some "It needs s ≥ 0, and this kernel makes s negative."
        | Need.Nonnegative when kernel.IsNegative -> Some "It needs s ≥ 0, and these weights make s negative."
        | Need.OneSign when has 1.0 && has -1.0 -> Some "It needs weights of one sign."
        | Need.NoRowMeans when kernel.FeelsRowMeans ->
            Some "It needs a kernel that is zero at p1 = 0; under this one, the means of the rows make a stress."
        | Need.NoCompression when extra |> Option.exists (fun tau -> tau.ReadsX1 || tau.ReadsDensities) ->
            Some "It rests on the entropy falling, which an extra stress that varies along x1 can prevent."
        | Need.NoExtraStress when extra.IsSome -> Some "It leaves out what an extra stress does."
        | _ -> None)

/// A sentence on the other form in which a check holds for a model.
let otherForm (kernel: MeshKernel) (id: string) : string option =
    needsOf kernel id
    |> List.choose (function
        | Need.Speed when not kernel.IsFejer -> Some "V = L(1 − 1/N)‖σ‖₁ stands for 4M²L"
        | Need.Size replacement -> replacement kernel
        | Need.Form(hasTerm, words) when hasTerm kernel -> Some words
        | _ -> None)
    |> function
        | [] -> None
        | changes ->
            let cause = if kernel.Terms.IsPlain then "these weights" else "this model"
            Some $"""With {cause}, {String.concat ", and " changes}."""
