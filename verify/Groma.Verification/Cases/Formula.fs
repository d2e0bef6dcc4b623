/// Formulas of case files. The grammar can build arithmetic and nothing else.
module internal Groma.Verification.Formula

open System
open System.Linq.Expressions
open System.Text.RegularExpressions
open FParsec

/// A fault in a formula, at a 1-based character.
type Problem = { Position: int; Cause: string }

exception private RefusedException of Problem

/// What a formula is turned into, piece by piece. An operation is a function's name, one of + - * / ^, "negate" or "square".
[<NoEquality; NoComparison>]
type Builder<'T> =
    { Number: float -> 'T
      Unary: string -> 'T -> 'T
      Binary: string -> 'T -> 'T -> 'T
      IsTwo: 'T -> bool }

let private ofMath: Map<string, Reflection.MethodInfo> =
    let find (name: string) = nonNull (typeof<Math>.GetMethod(name, [| typeof<float> |]))

    Map
        [ for name in "Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh Exp Log Log10 Log2 Sqrt Abs Floor".Split ' ' do
              name.ToLowerInvariant(), find name
          "ln", find "Log"
          "ceil", find "Ceiling" ]

let private ownUnary: Map<string, Func<float, float>> =
    Map
        [ "frac", Func<_, _>(fun x -> x - floor x)
          "sign", Func<_, _>(fun x -> if Double.IsNaN x then x else float (sign x)) ]

let private unary: Set<string> = Set(Seq.append ofMath.Keys ownUnary.Keys)

let private binary: Map<string, float -> float -> float> =
    Map
        [ "min", (fun x y -> Math.Min(x, y))
          "max", (fun x y -> Math.Max(x, y))
          // The one nearer to zero if both have one sign, and else zero.
          "minmod", (fun x y -> Math.Max(Math.Min(x, y), Math.Min(Math.Max(x, y), 0.0)))
          // The result takes the divisor's sign, so that mod(x, 1) is periodic.
          "mod", (fun x y -> x - y * floor (x / y))
          "pow", ( ** )
          "atan2", atan2 ]

let isFunction (name: string) : bool = unary.Contains name || binary.ContainsKey name

/// An operation on numbers. One that takes a single number ignores the second.
let operation (name: string) : float -> float -> float =
    match name with
    | "+" -> (+)
    | "-" -> (-)
    | "*" -> (*)
    | "/" -> (/)
    | "^" -> ( ** )
    | "negate" -> fun x _ -> -x
    | "square" -> fun x _ -> x * x
    | _ when binary.ContainsKey name -> binary.[name]
    | _ ->
        let f =
            if ofMath.ContainsKey name then
                ofMath.[name].CreateDelegate<Func<float, float>>()
            else
                ownUnary.[name]

        fun x _ -> f.Invoke x

/// Builds plain functions of any input. They take no time to compile, and suit a formula that is not evaluated at every node.
let asFunction<'Input> : Builder<'Input -> float> =
    { Number = fun value _ -> value
      Unary = fun name x -> let f = operation name in fun input -> f (x input) 0.0
      Binary = fun name x y -> let f = operation name in fun input -> f (x input) (y input)
      IsTwo = fun _ -> false }

let private asCode: Builder<Expression> =
    { Number = fun value -> Expression.Constant value
      Unary =
        fun name x ->
            match name with
            | "negate" -> Expression.Negate x
            | "square" ->
                let once = Expression.Variable typeof<float>
                Expression.Block([ once ], Expression.Assign(once, x), Expression.Multiply(once, once))
            // Called directly: smoothing takes millions of values, and a delegate costs as much as the function.
            | _ when ofMath.ContainsKey name -> Expression.Call(ofMath.[name], x)
            | _ -> Expression.Invoke(Expression.Constant ownUnary.[name], x)
      Binary =
        fun name x y ->
            match name with
            | "+" -> Expression.Add(x, y)
            | "-" -> Expression.Subtract(x, y)
            | "*" -> Expression.Multiply(x, y)
            | "/" -> Expression.Divide(x, y)
            | "^" -> Expression.Power(x, y)
            | _ -> Expression.Invoke(Expression.Constant(Func<_, _, _> binary.[name]), x, y)
      IsTwo =
        function
        | :? ConstantExpression as constant -> obj.Equals(constant.Value, 2.0)
        | _ -> false }

/// Functions that people know, and that are no misspelling of one of ours.
let private lacking =
    Set [ "cot"; "coth"; "sinc"; "asinh"; "acosh"; "atanh"; "acot"; "exp2"; "log1p"; "sech"; "mode" ]

let private refuse (at: Position) (cause: string) =
    raise (RefusedException { Position = int at.Index + 1; Cause = cause })

let private application (build: Builder<'T>) (at: Position) (word: string) (arguments: 'T list) =
    let name = word.ToLowerInvariant()

    match arguments with
    | [ x ] when unary.Contains name -> build.Unary name x
    | _ when unary.Contains name ->
        refuse at $"{name} takes one argument, not {arguments.Length} (decimals need a point)."
    | [ x; y ] when binary.ContainsKey name -> build.Binary name x y
    | _ :: _ :: _ when List.contains name [ "min"; "max"; "minmod" ] -> List.reduce (build.Binary name) arguments
    | _ when binary.ContainsKey name -> refuse at $"{name} takes two arguments, not {arguments.Length}."
    | _ ->
        let known = [ yield! unary; yield! binary.Keys ]

        match Input.nearest known (name.Replace("arc", "a")) with
        | Some near when not (lacking.Contains name) ->
            refuse at $"unknown function {Text.excerpt word}.{Input.offer (Some near)}"
        | _ -> refuse at $"unknown function {Text.excerpt word}. Known: {Text.list (List.sort known)}."

let private variable (build: Builder<'T>) (names: (string * 'T) list) (at: Position) (word: string) =
    let known = List.map fst names

    match names |> List.tryFind (fun (name, _) -> name.Equals(word, StringComparison.OrdinalIgnoreCase)) with
    | Some("t", _) when word = "T" ->
        refuse at "'T' could be the time or the end time. Write t, or the number; a case file has end."
    | Some(_, value) -> value
    | None when word = "π" -> build.Number Math.PI
    | None when isFunction word -> refuse at $"{word} needs brackets: {word}(...)."
    | None ->
        let meant = Input.nearest known (if word = "y" || word = "Y" then "x2" else word)
        refuse at $"unknown variable {Text.excerpt word}.{Input.offer meant} Known here: {Text.list known}."

/// The parser's state is the depth of nesting, which is limited before it can exhaust the stack.
let private nested (inner: Parser<'T, int>) : Parser<'T, int> =
    fun stream ->
        if stream.UserState >= Limits.formulaDepth then
            refuse stream.Position $"the formula is nested deeper than the limit of {Limits.formulaDepth}."

        stream.UserState <- stream.UserState + 1
        let reply = inner stream
        stream.UserState <- stream.UserState - 1
        reply

let private numberPattern = @"([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?"

let private grammar (build: Builder<'T>) (names: (string * 'T) list) =
    let token (text: string) = skipString text .>> spaces
    let sum, sumDefinition = createParserForwardedToRef<'T, int>()
    let signed, signedDefinition = createParserForwardedToRef<'T, int>()
    let bracketed inner = between (token "(") (token ")") inner

    let number =
        regexL numberPattern "a number" .>> spaces
        |>> fun digits -> build.Number(float (digits.ToLowerInvariant().Replace('d', 'e')))

    let word = many1Satisfy2L isLetter (fun c -> isLetter c || isDigit c || c = '_') "a name" .>> spaces

    let named =
        pipe3 getPosition word (opt (bracketed (sepBy (nested sum) (token ",")))) (fun at name arguments ->
            match arguments with
            | Some values -> application build at name values
            | None -> variable build names at name)

    let exponent =
        ((token "^" <|> token "**") >>. nested signed)
        <|> (token "²" |>> fun () -> build.Number 2.0)
        <|> (token "³" |>> fun () -> build.Number 3.0)

    let power (x: 'T) (raisedTo: 'T option) =
        match raisedTo with
        | None -> x
        | Some y when build.IsTwo y -> build.Unary "square" x
        | Some y -> build.Binary "^" x y

    let raised = pipe2 (number <|> named <|> bracketed (nested sum)) (opt exponent <?> "an operator") power

    /// The first symbol names the operation.
    let operator (symbols: string) = (skipAnyOf symbols <?> "an operator") .>> spaces >>% build.Binary symbols.[..0]

    signedDefinition.Value <-
        (token "-" >>. nested signed |>> build.Unary "negate") <|> (token "+" >>. nested signed) <|> raised

    let product = chainl1 signed (operator "*×·⋅" <|> operator "/÷")
    sumDefinition.Value <- chainl1 product (operator "+" <|> operator "-")
    spaces >>. sum .>> eof

let private syntaxProblem (text: string) (index: int) =
    let cause =
        if index >= text.Length then
            "the formula ends too early: a value or a closing bracket is missing."
        elif Char.IsLetterOrDigit text.[index] || text.[index] = '(' then
            $"an operator such as * is missing before {Text.excerpt (text.Substring index)}."
        elif text.[index] = '<' || text.[index] = '>' then
            "formulas have no comparisons. Write a branch with max, min or sign: (1 + sign(x))/2 is 1 where x > 0."
        elif text.[index] = ',' then
            "unexpected ','. Decimals need a point."
        else
            $"unexpected {Text.excerpt (text.Substring(index, 1))}."

    { Position = index + 1; Cause = cause }

/// The text with pasted signs and subscripts as plain ones, character for character.
let plainText (text: string) : string =
    text
    |> String.map (function
        | '₁' -> '1'
        | '₂' -> '2'
        | c -> TextFile.plainCharacter c)

/// A number comes first, since its exponent is no name.
let private numberOrName = Regex(numberPattern + @"|(?<name>\p{L}[\p{L}0-9_]*)")

/// The names in a text, those of functions too, each with its index. The text need not be a formula.
let namesIn (text: string) : (int * string) list =
    [ for found in numberOrName.Matches(plainText text) do
          if found.Groups.["name"].Success then found.Index, found.Value ]

/// The text with a number in place of each name that has one.
let withValues (valueOf: string -> float option) (text: string) : string =
    let replace (index: int, name: string) (sofar: string) =
        match valueOf name with
        | Some value ->
            let number = if Double.IsNegative value then $"({Text.exact value})" else Text.exact value
            sofar.Remove(index, name.Length).Insert(index, number)
        | None -> sofar

    List.foldBack replace (namesIn text) text

/// Builds a formula in some names, and the constants pi and e.
let parse (build: Builder<'T>) (given: (string * 'T) list) (text: string) : Result<'T, Problem> =
    let names = given @ [ "pi", build.Number Math.PI; "e", build.Number Math.E ]

    let plain = plainText text

    try
        if text.Length > Limits.formulaLength then
            Result.Error
                { Position = Limits.formulaLength + 1
                  Cause = $"the formula is longer than the limit of {Text.whole Limits.formulaLength} characters." }
        else
            match runParserOnString (grammar build names) 0 "" plain with
            | Success(body, _, _) -> Result.Ok body
            | Failure(_, error, _) -> Result.Error(syntaxProblem plain (int error.Position.Index))
    with RefusedException problem ->
        Result.Error problem

/// Compiles a formula to a delegate that takes one number for each name.
let compileTo<'Delegate when 'Delegate :> Delegate> (names: string list) (text: string) : Result<'Delegate, Problem> =
    let parameters = [ for _ in names -> Expression.Parameter typeof<float> ]

    parse asCode [ for name, parameter in List.zip names parameters -> name, parameter :> Expression ] text
    |> Result.map (fun body -> Expression.Lambda<'Delegate>(body, parameters).Compile())

/// Which of some names a formula reads.
let reads (names: string list) (text: string) : Result<Set<string>, Problem> =
    let asNames: Builder<Set<string>> =
        { Number = fun _ -> Set.empty
          Unary = fun _ -> id
          Binary = fun _ -> Set.union
          IsTwo = fun _ -> false }

    parse asNames [ for name in names -> name, Set [ name ] ] text

/// Compiles a formula in up to two variables, with the constant L unless that is NaN.
let compile (variables: string list) (l: float) (text: string) : Result<Func<float, float, float>, Problem> =
    let parameters = [ Expression.Parameter typeof<float>; Expression.Parameter typeof<float> ]

    let names =
        [ for name, parameter in Seq.zip variables parameters -> name, parameter :> Expression
          if not (Double.IsNaN l) then yield "L", asCode.Number l ]

    parse asCode names text
    |> Result.map (fun body -> Expression.Lambda<Func<float, float, float>>(body, parameters).Compile())
