/// The one list of checks that commands, scripts, suites and reports share.
[<RequireQualifiedAccess>]
module Groma.Verification.Catalogue

/// Every check.
let all: Check list =
    [ SchemeChecks.finite
      SchemeChecks.initialData
      KernelChecks.symbol
      KernelChecks.symbolSharp
      KernelChecks.kernelBound
      KernelChecks.kernelGradient
      SchemeChecks.courant
      SchemeChecks.residual
      PointwiseChecks.monotonicity
      PointwiseChecks.oscillation
      PointwiseChecks.oscillationSharp
      PointwiseChecks.velocityBound
      PointwiseChecks.supBound
      IntegralChecks.entropy
      IntegralChecks.entropyStep
      IntegralChecks.energy
      PointwiseChecks.densityGrowth
      PointwiseChecks.x2Gradient
      IntegralChecks.rowMean
      IntegralChecks.l2Bound
      IntegralChecks.stressH1 ]
