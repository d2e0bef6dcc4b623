/// What the name of a column, or the label of a row, says about it.
module internal Groma.Formats.TableNames

open System.Text.RegularExpressions
open Groma.Formats.TableCell

/// How a resolution gives the mesh size.
[<RequireQualifiedAccess>]
type Scale =
    | Size
    /// Cells along one side, or time steps.
    | Side
    /// Cells or unknowns of the whole mesh.
    | Total
    /// Refinements, each of which halves the size.
    | Level

let private longestName = 80

let private unit =
    Regex
        @"(?<=\S) ?(\[(?<unit>[^\]]*)\]|\((?<unit>-|[a-zA-Zµμ°/]{1,4})\))$|(?<=\w)[_/](?<unit>[kcmµμun]m|m?s|sec)$|= ?(?![-+.\d]+([eE][-+]?\d+)?,?$)[^ =]+$"

let unitOf (name: string) : string = if name.Length > longestName then "" else unit.Match(name).Groups.["unit"].Value

let private length = Regex "^[kcmµμunp]?m$"

/// ΔT [K] is a temperature, and H [A/m] a field.
let private ofOtherThings = Regex "^(°?[KCF]|[kMG]?(Pa|N|J|W|V)|kg|.+/.+)$"

let isLength (unit: string) : bool = length.IsMatch unit

let private decoration = Regex @"\\(mathrm|textbf|text|rm)|[\s_${}\\*`#.:-]"

/// A name without its case, markup, unit or defining formula: "$\Delta x$ [m]" is "deltax", and "h=sqrt(1/N)" is "h".
let key (name: string) : string =
    if name.Length > longestName then
        "?"
    else
        decoration.Replace(unit.Replace(name, ""), "").Replace("Δ", "delta").Replace("∆", "delta").ToLowerInvariant()

let private keyIs (choices: string) =
    let whole = Regex $"^({choices})$"
    fun (name: string) -> whole.IsMatch(key name)

let private counted (things: string) = keyIs $"(n|no|nr|num|number|total)?(of)?(active|global)?({things})(count)?"

let isTimeStep: string -> bool = keyIs "(d|delta)t|timestep(size)?|stepsize|tau|τ"

let private isSpacing =
    keyIs "h(max|min|x|y)?|(d|delta)[xyz]|(mesh|grid|cell|element)?spacing|(cell|element)size|meshwidth|1/n"

let private isSide = keyIs "n([xyz]|x[123])?|nt|m|(n|num|time)?steps"
let isCells: string -> bool = counted "cells?|elements?|elems?|zones|triangles|(?<=n)el?"
let private isUnknowns = counted "dofs?|unknowns|nodes|vertices|(grid)?points|degreesoffreedom"

/// Names that some give to a size and others to a count. MFEM has printed h under "1/h".
let isSizeOrCount: string -> bool = keyIs "resolution|1/h|(mesh|grid)(size|resolution)?"

/// Names that other quantities bear too. They are the resolution only where nothing else is.
let isDoubtful: string -> bool = keyIs "tau|τ|d[yz]|h[xy]|m|nt|ne|(n|num|time)?steps|mesh|grid"

let scaleOf (name: string) : Scale option =
    if ofOtherThings.IsMatch(unitOf name) then None
    elif isTimeStep name || isSpacing name then Some Scale.Size
    elif isSide name then Some Scale.Side
    elif isCells name || isUnknowns name then Some Scale.Total
    else None

let isLevel: string -> bool = keyIs "(n|num|mesh|grid|refinement)?(levels?|lev|lvl|refinements?|refs?)|cycle"

let isResolution (name: string) : bool = name <> "" && ((scaleOf name).IsSome || isSizeOrCount name || isLevel name)

/// NASA's tables give h² beside h, to plot against.
let isPowerOfSize (name: string) : bool = Regex.IsMatch(name, @"^h(\^|\*\*)\d(=|$)|^h[²³]$")

let private isTally =
    keyIs
        "(n|num|cg|gmres|newton|linear|solver)?(cycles?|it|its|iters?|iterations?|step|procs|ranks|threads)|i|idx|index|row|id|run|case|unnamed0|x|column1"

let private iterations = pattern @"(?<!\p{L})iter(s|ations?)?(?!\p{L})"

/// Names of whole numbers that count something other than an error.
let isCounter (name: string) : bool = name <> "" && (isTally name || isLevel name || iterations.IsMatch name)

/// Names of what is held fixed in a study.
let isSetting: string -> bool =
    keyIs "(fe|poly|polynomial)?(degree|deg|order)|dim|cfl|courant|t(end|final)|tol(erance)?"

let private cost = pattern @"^(?!.*err).*(time|cpu|wall|elapsed|seconds|secs|memory|cost|duration)|^(t|mem)$"

let isCost (name: string) : bool = cost.IsMatch(key name)

/// Names of what tells one series from another.
let isLabel: string -> bool = keyIs "method|scheme|series|group|[pkq]|(fe|poly|polynomial)?(degree|deg|order)"

let private reference = pattern @"^\W{0,3}(exact|analytic(al)?|ref(erence)?|true)\b[\w .:*]{0,12}$"

let isReference (label: string) : bool = reference.IsMatch label

let private meshWord = pattern @"coarse|medium|fine|mesh|grid|level|^[hl]\W?\d|^\W*\d"

/// Whether a row's label could be that of a mesh, and not of a variable.
let couldLabelMesh (label: string) : bool = meshWord.IsMatch label

let mentionsError (name: string) : bool = (key name).Contains "err"

/// The degree of a polynomial, or else the pressure or a flux.
let couldBeDegree: string -> bool = keyIs "[pkq]"

/// A name that says nothing but "rate".
let isBareRate: string -> bool =
    keyIs
        "(observed|estimated|apparent|conv|convergence|reduction)?(order|rate|eoc|ooa|ooc|slope)s?(ofconvergence|ofaccuracy)?"

let private rateWord = pattern @"(?<!\p{L})(order|rate|eoc|slope|ratio)s?(?!\p{L})"

let mentionsRate (name: string) : bool = rateWord.IsMatch name || isBareRate name

let private isRateSymbol = keyIs @"[rpkq]\d?|ord|conv|factor|(mathcal)?o(\(.*\))?|.*(rate|order|eoc).*"

let couldNameRate (name: string) : bool = mentionsRate name || isRateSymbol name

let private derived = pattern @"\b(extrapolated|richardson|gci|uncertainty|apparent order|left out)\b"

/// Names of what is worked out from several levels, as in Groma's own CSV.
let isDerived (name: string) : bool = derived.IsMatch name

let private summary =
    pattern
        @"^\W{0,3}(overall|mean|average|avg|median|total|orders?|rates?|eoc|slope|(best.|linear )?fit(ted)?|least.squares|richardson|extrap\w*|gci\w*|uncertainty|celik|apparent|observed|estimated|expected|theor\w+|optimal|convergence|exact|reference|limit|elapsed|infty)\b|^\$?∞"

/// Whether a row with this label sums the table up. The list is closed, so that a damaged row is not on it.
let isSummary (label: string) : bool = summary.IsMatch label && not (reportsFailure label) && not (isValue label)

let private typeName =
    pattern @"^(<\w+>|(u?int|float|string)\d*\??|[iuf](8|16|32|64)|str|any|bool|rational\S*|\[.*\]|\(.*\))$"

/// A type as data frames print it under the name, or a unit.
let isTypeOrUnit (cell: string) : bool = typeName.IsMatch cell
