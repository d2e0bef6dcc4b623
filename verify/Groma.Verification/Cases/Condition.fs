namespace Groma.Verification

open System
open System.Text.RegularExpressions

/// The quantities of a run's time series, and where each stands in a row of it.
module internal Quantities =
    /// Those that need no checks to be measured.
    let unchecked: string list = [ "step"; "t"; CurveNames.stress; CurveNames.strain ]

    let all: string list =
        unchecked
        @ [ "entropy"
            "dissipation"
            "dissipated"
            "energy"
            "courant"
            "min_density"
            "max_density"
            "max_stress" ]

    let indexOf (name: string) : int = List.findIndex ((=) name) all

/// The row of the series in which a condition reads a quantity.
[<RequireQualifiedAccess>]
type internal RowRead =
    | Now
    | Previous
    | Initial

/// What a condition is evaluated on.
[<NoEquality; NoComparison>]
type internal Rows =
    {
        /// A quantity by its row and its index.
        At: RowRead -> int -> float
        /// A parameter, or a number of the case such as L.
        Named: string -> float
    }

/// A value against a bound.
[<NoEquality; NoComparison>]
type internal Inequality =
    { Text: string
      Value: Rows -> float
      Bound: Rows -> float
      IsUpper: bool
      IsStrict: bool
      Reads: (RowRead * int) list }

    member this.ReadsPrevious: bool = this.Reads |> List.exists (fun (row, _) -> row.IsPrevious)

    /// How far the value is within the bound. It is NaN unless both are finite.
    member this.Room(rows: Rows) : float =
        let room = (if this.IsUpper then 1.0 else -1.0) * (this.Bound rows - this.Value rows)
        if Double.IsFinite room then room else nan

/// Inequalities on the quantities of the series. It holds if all those of one alternative do.
[<NoEquality; NoComparison>]
type internal Condition =
    { Text: string
      Alternatives: Inequality list list }

    member this.Reads: (RowRead * int) list = this.Alternatives |> List.concat |> List.collect _.Reads |> List.distinct

module internal Condition =
    /// The words that conditions add to formulas.
    let words: string list = [ "previous"; "initial"; "and"; "or" ]

    let private split (pattern: string) (text: string) = Regex.Split(text, pattern, RegexOptions.IgnoreCase)
    let private isSame (a: string) (b: string) = a.Equals(b, StringComparison.OrdinalIgnoreCase)

    /// The names under which a formula reads each quantity of each row.
    let private readable: (string * (RowRead * int)) list =
        [ for prefix, row in [ "", RowRead.Now; "previous_", RowRead.Previous; "initial_", RowRead.Initial ] do
              for index, name in List.indexed Quantities.all -> prefix + name, (row, index) ]

    /// previous(q) becomes the name previous_q, in as many characters.
    let private flattened (text: string) =
        Regex.Replace(
            text,
            @"\b(previous|initial)\s*\(\s*(\w+)\s*\)",
            (fun (found: Match) -> $"{found.Groups.[1]}_{found.Groups.[2]}".PadRight found.Length),
            RegexOptions.IgnoreCase
        )

    let private refuseUnknown (key: string) (names: string list) (text: string) =
        let known = List.map fst readable @ names @ [ "pi"; "π"; "e" ]

        for _, word in Formula.namesIn (flattened text) do
            let bare = Regex.Replace(word, @"\A(previous|initial)_", "", RegexOptions.IgnoreCase)

            if List.exists (isSame word) known || Formula.isFunction (word.ToLowerInvariant()) then
                ()
            elif isSame word "previous" || isSame word "initial" || List.exists (isSame bare) known then
                Input.refuseKey key "previous and initial take one quantity of the series, as in previous(strain)."
            else
                Input.refuseKey
                    key
                    $"unknown name {Text.excerpt bare}.{Input.suggestion (Quantities.all @ names) bare} Known here: {Text.list (Quantities.all @ names)}."

    /// One side of an inequality, and the quantities that it reads.
    let private sideOf (key: string) (names: string list) (text: string) =
        refuseUnknown key names text

        let given =
            [ for name, (row, index) in readable -> name, (fun (rows: Rows) -> rows.At row index)
              for name in names -> name, (fun (rows: Rows) -> rows.Named name) ]

        Validation.formula key text (Formula.parse Formula.asFunction given (flattened text)),
        [ for _, word in Formula.namesIn (flattened text) do
              yield! readable |> List.filter (fst >> isSame word) |> List.map snd ]

    let private inequalityOf (key: string) (names: string list) (left: string, sign: string, right: string) =
        let (ofLeft, leftReads), (ofRight, rightReads) = sideOf key names left, sideOf key names right
        let text, isBelow = $"{left} {sign} {right}", List.contains sign [ "<"; "<="; "≤" ]

        if leftReads.IsEmpty && rightReads.IsEmpty then
            Input.refuseKey
                key
                $"{Text.excerpt text} says nothing of the run. It needs one of {Text.list Quantities.all}."

        // The value is the side that belongs to this step.
        let isNow = List.exists (fun (row: RowRead, _) -> row.IsNow)
        let isTurned = leftReads.IsEmpty || isNow rightReads && not (isNow leftReads)

        { Text = text
          Value = if isTurned then ofRight else ofLeft
          Bound = if isTurned then ofLeft else ofRight
          IsUpper = isBelow <> isTurned
          IsStrict = sign = "<" || sign = ">"
          Reads = List.distinct (leftReads @ rightReads) }

    /// a ≤ b ≤ c is two inequalities.
    let private chainOf (key: string) (names: string list) (text: string) =
        let parts = split "(<=|>=|≤|≥|<|>)" text |> Array.map _.Trim()
        let count (bracket: char) (part: string) = (String.filter ((=) bracket) part).Length

        if Regex.IsMatch(text, "(?<![<>])=|≠|<>") then
            Input.refuseKey key "compare with <=, >=, < or >. For an equality, write abs(a - b) <= 1e-9."
        elif parts.Length < 3 || Array.contains "" parts then
            Input.refuseKey key $"{Text.excerpt (text.Trim())} must compare two sides, as strain >= 0.1 does."
        elif parts |> Array.exists (fun part -> count '(' part <> count ')' part) then
            Input.refuseKey key "brackets must close on each side of a comparison. None may go around one."

        [ for k in 1..2 .. parts.Length - 2 -> inequalityOf key names (parts.[k - 1], parts.[k], parts.[k + 1]) ]

    /// A condition that may also read these named values. "and" binds more tightly than "or".
    let parse (key: string) (names: string list) (given: string) : Condition =
        let text = (Text.oneLine (Formula.plainText given)).Trim()

        if text.Length > Limits.formulaLength then
            Input.refuseKey key $"it is longer than the limit of {Text.whole Limits.formulaLength} characters."

        { Text = text
          Alternatives =
            [ for alternative in split @"\bor\b|\|\|?" text ->
                  split @"\band\b|&&?" alternative |> List.ofArray |> List.collect (chainOf key names) ] }

    /// The outcomes that decide a condition. As in Python, it is read from the left: an alternative that holds guards the later ones,
    /// and so does a comparison that fails within one. If none holds, they are those of the last. A NaN ends it, and does not hold.
    let deciding
        (judge: Inequality -> 'T)
        (holds: 'T -> bool, isNaN: 'T -> bool)
        (alternatives: Inequality list list)
        : 'T list =
        let rec all (left: Inequality list) =
            match left with
            | [] -> []
            | first :: rest -> let found = judge first in found :: (if holds found then all rest else [])

        let rec any (left: Inequality list list) =
            let found = all left.Head

            if left.Tail.IsEmpty || List.forall holds found || List.exists isNaN found then
                found
            else
                any left.Tail

        any alternatives

    /// The same condition with the values of its names fixed, whatever it is later evaluated on.
    let withValues (valueOf: string -> float) (condition: Condition) : Condition =
        let fix (side: Rows -> float) (rows: Rows) = side { rows with Named = valueOf }

        { condition with
            Alternatives =
                condition.Alternatives
                |> List.map (List.map (fun one -> { one with Value = fix one.Value; Bound = fix one.Bound })) }
