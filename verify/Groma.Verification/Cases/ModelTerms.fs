/// Another kernel, viscosity and an extra stress. Give them to a solver with Solver.solving.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Groma.Verification.ModelTerms

open System
open System.Text.RegularExpressions
open Groma.Solver

/// The paper's model, and the default.
let plain: ModelTerms = ModelTerms.Plain

let internal kernelKey = "model.kernel"
let internal viscosityKey = "model.viscosity"
let internal extraStressKey = "model.extra_stress"

/// Far above any real kernel or viscosity, and far enough below overflow for their products.
let private largestValue = 1e30

/// A formula in angles is even only to round-off. This share of its size leaves room for 4,500 roundings, and still
/// refuses an odd term such as 1e-9*p1.
let private evenWithin = 1e-12

let private slopes = [ "slope_plus"; "slope_minus" ]
let private densities = [ "d_plus"; "d_minus" ] @ slopes
let internal kernelVariables = [ "p1"; "p2" ]
let internal extraStressVariables = [ "t"; "x1"; "x2" ] @ densities @ [ "L" ]

let private kernelOf (text: string) =
    let f = Validation.compile kernelKey kernelVariables nan text

    let at (p1: int) (p2: int) =
        let value = f.Invoke(float p1, float p2)

        if not (abs value <= largestValue) then
            Input.refuseKey
                kernelKey
                $"must be finite and at most {largestValue} in size, but is {value} at p = ({p1}, {p2})."

        value

    // The size of the kernel, from its longest waves.
    let scale = Floats.maxAbs [| at 1 0; at 0 1; at 1 1; at -1 1; at 2 1; at 1 2 |]

    let even (p1: int) (p2: int) =
        let value, opposite = at p1 p2, at -p1 -p2

        if not (abs (value - opposite) <= evenWithin * max scale (abs value)) then
            Input.refuseKey
                kernelKey
                $"must be even in p, but is {Text.number value} at p = ({p1}, {p2}) and {Text.number opposite} at ({-p1}, {-p2})."

        value

    KernelFormula(text, Func<int, int, float> even)

let private extraStressOf (stated: string) (text: string) =
    let names = extraStressVariables
    let read = Validation.formula extraStressKey text (Formula.reads names text)

    ExtraStressFormula(
        text,
        Validation.formula extraStressKey text (Formula.compileTo<ExtraStressFunction> names text),
        stated,
        ReadsTime = read.Contains "t",
        ReadsX1 = read.Contains "x1",
        ReadsX2 = read.Contains "x2",
        ReadsDensities = List.exists read.Contains densities,
        ReadsSlopes = List.exists read.Contains slopes
    )

/// With σ's Fourier coefficient as a formula in p1 and p2. It must be even in p, and is never asked for p = 0.
let withKernel (formula: string) (terms: ModelTerms) : ModelTerms =
    ModelTerms(kernelOf (formula.Trim()), terms.Viscosity, terms.Extra)

/// With the viscosity ε ≥ 0.
let withViscosity (viscosity: float) (terms: ModelTerms) : ModelTerms =
    Validation.require
        viscosityKey
        (0.0 <= viscosity && viscosity <= largestValue)
        $"must be from 0 to {largestValue}, but is {Text.exact viscosity}. A negative viscosity is ill-posed."

    ModelTerms(terms.OwnKernel, abs viscosity, terms.Extra)

/// With τ as a formula in t, x1, x2, d_plus, d_minus, slope_plus, slope_minus and L. "0" is none.
let withExtraStress (formula: string) (terms: ModelTerms) : ModelTerms =
    match Double.TryParse(formula, Globalization.NumberStyles.Float, Globalization.CultureInfo.InvariantCulture) with
    | true, 0.0 -> ModelTerms(terms.OwnKernel, terms.Viscosity, null)
    | _ -> ModelTerms(terms.OwnKernel, terms.Viscosity, extraStressOf (formula.Trim()) (formula.Trim()))

/// For a run whose own time 0 is this time of the model.
let internal startingAt (start: float) (terms: ModelTerms) : ModelTerms =
    match terms.Extra with
    | NonNull extra when extra.ReadsTime ->
        let shifted = Regex.Replace(extra.Text, @"(?<![\p{L}0-9_])t(?![\p{L}0-9_])", $"({Text.exact start} + t)")
        ModelTerms(terms.OwnKernel, terms.Viscosity, extraStressOf extra.Stated shifted)
    | _ -> terms

/// One term of a model, and the same model without it and with half of it.
[<NoEquality; NoComparison>]
type internal Term = { Name: string; Without: ModelTerms; Halved: Lazy<ModelTerms> }

let internal kernelName = "kernel"
let internal viscosityName = "viscosity"
let internal extraStressName = "extra stress"

let internal each (terms: ModelTerms) : Term list =
    [ if terms.Kernel <> "" then
          { Name = kernelName
            Without = ModelTerms(null, terms.Viscosity, terms.Extra)
            Halved = lazy (withKernel $"({terms.Kernel})/2" terms) }
      if terms.Viscosity > 0.0 then
          { Name = viscosityName
            Without = withViscosity 0.0 terms
            Halved = lazy (withViscosity (terms.Viscosity / 2.0) terms) }
      if terms.ExtraStress <> "" then
          { Name = extraStressName
            Without = withExtraStress "0" terms
            Halved = lazy (withExtraStress $"({terms.ExtraStress})/2" terms) } ]

let internal names (terms: ModelTerms) : string list = each terms |> List.map _.Name

/// As the user stated them; none for the paper's model.
let internal facts (terms: ModelTerms) : Judged.ModelFacts option =
    if terms.IsPlain then
        None
    else
        Some
            { Kernel = Option.ofObj terms.OwnKernel |> Option.map _.Text
              Viscosity = terms.Viscosity
              ExtraStress = Option.ofObj terms.Extra |> Option.map _.Stated }

let internal ofFacts (stated: Judged.ModelFacts option) : ModelTerms =
    match stated with
    | None -> plain
    | Some given ->
        let viscous = withViscosity given.Viscosity plain

        let withOwnKernel =
            match given.Kernel with
            | Some formula -> withKernel formula viscous
            | None -> viscous

        match given.ExtraStress with
        | Some formula -> withExtraStress formula withOwnKernel
        | None -> withOwnKernel

/// The keys under [model] that say the same, with their values as TOML.
let internal entries (stated: Judged.ModelFacts option) : (string * string) list =
    match stated with
    | None -> []
    | Some given ->
        [ match given.Kernel with
          | Some formula -> "kernel", Toml.quote formula
          | None -> ()
          if given.Viscosity > 0.0 then "viscosity", Text.exact given.Viscosity
          match given.ExtraStress with
          | Some formula -> "extra_stress", Toml.quote formula
          | None -> () ]

/// Those as lines of a case file.
let internal lines (terms: ModelTerms) : string list = [ for key, value in entries (facts terms) -> $"{key} = {value}" ]

/// Those on one line, for a report.
let internal describe (stated: Judged.ModelFacts option) : string =
    match entries stated with
    | [] -> "the paper's model"
    | all -> String.concat "; " [ for key, value in all -> $"{key} = {value}" ]

/// Each key in which two models differ, with its two values. Spaces in a formula do not count.
let internal differences
    (before: Judged.ModelFacts option)
    (after: Judged.ModelFacts option)
    : (string * string * string) list =
    [ for key, was, is in Toml.differences (entries before) (entries after) -> $"model.{key}", was, is ]
