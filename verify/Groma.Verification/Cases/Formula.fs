/// Formulas of case files. The grammar can build arithmetic and nothing else.
module internal Groma.Verification.Formula

open System
open System.Linq.Expressions
open FParsec

/// A fault in a formula, at a 1-based character.
type Problem = { Position: int; Cause: string }

exception private RefusedException of Problem

let private call (f: Func<float, float>) (x: Expression) : Expression = Expression.Invoke(Expression.Constant f, x)

let private call2 (f: Func<float, float, float>) (x: Expression) (y: Expression) : Expression =
    Expression.Invoke(Expression.Constant f, x, y)

let private constant (value: float) : Expression = Expression.Constant value

/// Called directly: smoothing takes millions of values, and a delegate costs as much as the function.
let private ofMath (name: string) (x: Expression) : Expression =
    Expression.Call(nonNull (typeof<Math>.GetMethod(name, [| typeof<float> |])), x)

let private unary: Map<string, Expression -> Expression> =
    Map
        [ for name in "Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh Exp Log Log10 Log2 Sqrt Abs Floor".Split ' ' do
              name.ToLowerInvariant(), ofMath name
          "ln", ofMath "Log"
          "ceil", ofMath "Ceiling"
          "frac", call (Func<_, _>(fun x -> x - floor x))
          "sign", call (Func<_, _>(fun x -> if Double.IsNaN x then x else float (sign x))) ]

let private binary: Map<string, float -> float -> float> =
    Map
        [ "min", (fun x y -> Math.Min(x, y))
          "max", (fun x y -> Math.Max(x, y))
          // The result takes the divisor's sign, so that mod(x, 1) is periodic.
          "mod", (fun x y -> x - y * floor (x / y))
          "pow", ( ** )
          "atan2", atan2 ]

/// Functions that people know, and that are no misspelling of one of ours.
let private lacking =
    Set [ "cot"; "coth"; "sinc"; "asinh"; "acosh"; "atanh"; "acot"; "exp2"; "log1p"; "sech"; "mode" ]

let private power (x: Expression) (y: Expression) =
    match y with
    | :? ConstantExpression as two when obj.Equals(two.Value, 2.0) ->
        let once = Expression.Variable typeof<float>
        Expression.Block([ once ], Expression.Assign(once, x), Expression.Multiply(once, once)) :> Expression
    | _ -> Expression.Power(x, y)

let private refuse (at: Position) (cause: string) =
    raise (RefusedException { Position = int at.Index + 1; Cause = cause })

let private application (at: Position) (word: string) (arguments: Expression list) =
    let name = word.ToLowerInvariant()

    match unary.TryFind name, binary.TryFind name, arguments with
    | Some f, _, [ x ] -> f x
    | Some _, _, _ -> refuse at $"{name} takes one argument, not {arguments.Length} (decimals need a point)."
    | _, Some f, [ x; y ] -> call2 (Func<_, _, _> f) x y
    | _, Some f, _ :: _ :: _ when name = "min" || name = "max" -> List.reduce (call2 (Func<_, _, _> f)) arguments
    | _, Some _, _ -> refuse at $"{name} takes two arguments, not {arguments.Length}."
    | _ ->
        let known = [ yield! unary.Keys; yield! binary.Keys ]

        match Input.nearest known (name.Replace("arc", "a")) with
        | Some near when not (lacking.Contains name) ->
            refuse at $"unknown function {Text.excerpt word}.{Input.offer (Some near)}"
        | _ -> refuse at $"unknown function {Text.excerpt word}. Known: {Text.list (List.sort known)}."

let private variable (names: (string * Expression) list) (at: Position) (word: string) =
    let known = List.map fst names

    match names |> List.tryFind (fun (name, _) -> name.Equals(word, StringComparison.OrdinalIgnoreCase)) with
    | Some("t", _) when word = "T" -> refuse at "'T' could be the time or the end time. Write t, or the number."
    | Some(_, value) -> value
    | None when word = "π" -> constant Math.PI
    | None when unary.ContainsKey word || binary.ContainsKey word -> refuse at $"{word} needs brackets: {word}(...)."
    | None ->
        let meant = Input.nearest known (if word = "y" || word = "Y" then "x2" else word)
        refuse at $"unknown variable {Text.excerpt word}.{Input.offer meant} Known here: {Text.list known}."

/// The parser's state is the depth of nesting, which is limited before it can exhaust the stack.
let private nested (inner: Parser<Expression, int>) : Parser<Expression, int> =
    fun stream ->
        if stream.UserState >= Limits.formulaDepth then
            refuse stream.Position $"the formula is nested deeper than the limit of {Limits.formulaDepth}."

        stream.UserState <- stream.UserState + 1
        let reply = inner stream
        stream.UserState <- stream.UserState - 1
        reply

let private grammar (names: (string * Expression) list) =
    let token (text: string) = skipString text .>> spaces
    let sum, sumDefinition = createParserForwardedToRef<Expression, int>()
    let signed, signedDefinition = createParserForwardedToRef<Expression, int>()
    let bracketed inner = between (token "(") (token ")") inner

    let number =
        regexL @"([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?" "a number" .>> spaces
        |>> fun digits -> constant (float (digits.ToLowerInvariant().Replace('d', 'e')))

    let word = many1Satisfy2L isLetter (fun c -> isLetter c || isDigit c || c = '_') "a name" .>> spaces

    let named =
        pipe3 getPosition word (opt (bracketed (sepBy (nested sum) (token ",")))) (fun at name arguments ->
            match arguments with
            | Some values -> application at name values
            | None -> variable names at name)

    let exponent =
        ((token "^" <|> token "**") >>. nested signed)
        <|> (token "²" >>% constant 2.0)
        <|> (token "³" >>% constant 3.0)

    let raised =
        pipe2 (number <|> named <|> bracketed (nested sum)) (opt exponent <?> "an operator") (Option.fold power)

    let operator (symbols: string) (build: Expression * Expression -> BinaryExpression) =
        (skipAnyOf symbols <?> "an operator") .>> spaces >>% fun x y -> build (x, y) :> Expression

    signedDefinition.Value <-
        (token "-" >>. nested signed |>> fun x -> Expression.Negate x :> Expression)
        <|> (token "+" >>. nested signed)
        <|> raised

    let product = chainl1 signed (operator "*×·⋅" Expression.Multiply <|> operator "/÷" Expression.Divide)
    sumDefinition.Value <- chainl1 product (operator "+" Expression.Add <|> operator "-" Expression.Subtract)
    spaces >>. sum .>> eof

let private syntaxProblem (text: string) (index: int) =
    let cause =
        if index >= text.Length then
            "the formula ends too early: a value or a closing bracket is missing."
        elif Char.IsLetterOrDigit text.[index] || text.[index] = '(' then
            $"an operator such as * is missing before {Text.excerpt (text.Substring index)}."
        elif text.[index] = ',' then
            "unexpected ','. Decimals need a point."
        else
            $"unexpected {Text.excerpt (text.Substring(index, 1))}."

    { Position = index + 1; Cause = cause }

/// Compiles a formula in up to two variables, with the constants pi, e and, unless it is NaN, L.
let compile (variables: string list) (l: float) (text: string) : Result<Func<float, float, float>, Problem> =
    let parameters = [ Expression.Parameter typeof<float>; Expression.Parameter typeof<float> ]

    let names =
        [ for name, parameter in Seq.zip variables parameters -> name, parameter :> Expression ]
        @ [ if not (Double.IsNaN l) then "L", constant l ]
        @ [ "pi", constant Math.PI; "e", constant Math.E ]

    let plain =
        text
        |> String.map (function
            | '₁' -> '1'
            | '₂' -> '2'
            | c -> TextFile.plainCharacter c)

    try
        if text.Length > Limits.formulaLength then
            Result.Error
                { Position = Limits.formulaLength + 1
                  Cause = $"the formula is longer than the limit of {Text.whole Limits.formulaLength} characters." }
        else
            match runParserOnString (grammar names) 0 "" plain with
            | Success(body, _, _) -> Result.Ok(Expression.Lambda<Func<float, float, float>>(body, parameters).Compile())
            | Failure(_, error, _) -> Result.Error(syntaxProblem plain (int error.Position.Index))
    with RefusedException problem ->
        Result.Error problem
