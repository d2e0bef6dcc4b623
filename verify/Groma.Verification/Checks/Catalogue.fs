/// The one list of checks that commands, scripts, suites and reports share.
[<RequireQualifiedAccess>]
module Groma.Verification.Catalogue

let internal courantLimit: CourantLimit = { Largest = 1.0; IsStrict = true }

let internal courant: Check = SchemeChecks.courant courantLimit

let internal residual: Check =
    SchemeChecks.residual
        "Each frame follows from the one before by the step equation, with v taken from the later one."

/// Every check, in the paper's form. Another scheme has its own form of some, and waives others.
let all: Check list =
    [ SchemeChecks.finite
      CaseChecks.initialData
      CaseChecks.clock
      KernelChecks.symbol
      KernelChecks.symbolSharp
      KernelChecks.kernelBound
      KernelChecks.kernelGradient
      courant
      residual
      PointwiseChecks.monotonicity
      PointwiseChecks.oscillation
      PointwiseChecks.oscillationSharp
      PointwiseChecks.velocityBound
      PointwiseChecks.velocitySharp
      PointwiseChecks.supBound
      IntegralChecks.entropy
      IntegralChecks.entropyStep
      IntegralChecks.energy
      PointwiseChecks.densityGrowth
      PointwiseChecks.x2Gradient
      IntegralChecks.rowMean
      IntegralChecks.l2Bound
      IntegralChecks.stressH1 ]

/// The checks that a single frame decides, with no step before it.
let internal bounds: Check list =
    [ SchemeChecks.finite
      PointwiseChecks.monotonicity
      PointwiseChecks.oscillation
      PointwiseChecks.oscillationSharp
      PointwiseChecks.velocityBound
      PointwiseChecks.velocitySharp ]

/// A user's check is none of ours, even under one of our names.
let internal includes (check: Check) : bool =
    all |> List.exists (fun own -> own.Id = check.Id && obj.ReferenceEquals(own.Fold, check.Fold))
