module Groma.Tests.FormulaTests

open System
open Expecto
open FsCheck
open FsCheck.FSharp
open Groma.Verification

let private compile = Formula.compile [ "x1"; "x2" ] 2.0

let private value text =
    match compile text with
    | Ok f -> f.Invoke(3.0, 0.25)
    | Error problem -> failtest $"{text}: {problem.Cause}"

let private seeded count =
    Config.QuickThrowOnFailure.WithQuietOnSuccess(true).WithMaxTest(count).WithReplay(7UL, 11UL)

/// A formula with as few brackets as precedence allows: its text, its precedence and its value.
// fsharplint:disable-next-line UnneededRecKeyword
let rec private formula depth =
    let leaf = Gen.elements [ "x1", 4, 3.0; "x2", 4, 0.25; "L", 4, 2.0; "1.5", 4, 1.5; "7", 4, 7.0 ]
    let above least (text, precedence, _) = if precedence >= least then text else $"({text})"

    let binary (symbol, precedence, left, right, apply) =
        Gen.map2
            (fun (_, _, x as a) (_, _, y as b) -> above left a + symbol + above right b, precedence, apply x y)
            (formula (depth - 1))
            (formula (depth - 1))

    if depth = 0 then
        leaf
    else
        Gen.oneof
            [ leaf
              formula (depth - 1) |> Gen.map (fun (_, _, x as a) -> "-" + above 2 a, 2, -x)
              Gen.elements
                  [ " + ", 0, 0, 1, (+)
                    "-", 0, 0, 1, (-)
                    "*", 1, 1, 2, (*)
                    " / ", 1, 1, 2, (/)
                    "^", 3, 4, 2, ( ** ) ]
              |> Gen.bind binary ]

[<Tests>]
let tests =
    testList
        "formulas"
        [ test "they mean what mathematicians mean" {
              [ "-x1^2", -9.0
                "2^3^2", 512.0
                "2**-1", 0.5
                "1/2", 0.5
                "1 - 2 - 3", -4.0
                "mod(-x2, 1)", 0.75
                "L*sign(-e) + floor(-0.5) + abs(-1)", -2.0
                "max(1, x1, 2) + min(1, x2)", 3.25
                "sin(pi/2) + cos(0) + tan(0) + tanh(0) + log(exp(2)) + sqrt(4)", 6.0
                "2·π − X1²", 2.0 * Math.PI - 9.0
                "1.0D-1 + .5e1", 5.1 ]
              |> List.iter (fun (text, expected) -> near expected 1e-15 (inGerman (fun () -> value text)))
          }

          test "a NaN is not swallowed" {
              for text in [ "max(0, log(-1))"; "min(log(-1), 0)"; "sign(log(-1))" ] do
                  holds text (Double.IsNaN(value text))
          }

          test "an error has a place and a cause" {
              [ "1 + x3", 5, "Did you mean 'x1'?"
                "sni(x1)", 1, "unknown function 'sni'"
                "2x1", 2, "an operator such as * is missing"
                "(1 + 2", 7, "ends too early"
                "0,5", 2, "Decimals need a point"
                "sin(0,5)", 1, "takes one argument"
                "System.IO.File.Delete(1)", 1, "unknown variable"
                String('(', 5000), 102, "nested deeper than the limit"
                String('-', 5000), 102, "nested deeper than the limit"
                String('1', 20_001), 20_001, "longer than the limit" ]
              |> List.iter (fun (text, position, cause) ->
                  match compile text with
                  | Ok _ -> failtest $"{text} was accepted."
                  | Error problem ->
                      mentions cause problem.Cause
                      equal position problem.Position)
          }

          test "the longest sum allowed still computes" {
              equal 20_000.0 (value (String.Join("+", List.replicate 10_000 "L")))
          }

          test "random formulas have their value" {
              Check.One(
                  seeded 300,
                  Prop.forAll (Arb.fromGen (formula 4)) (fun (text, _, expected) ->
                      let actual = value text
                      actual.Equals expected || abs (actual - expected) <= 1e-9 * abs expected)
              )
          }

          test "any text gives a value or a located error" {
              let pieces =
                  "x1 x2 t 1 0 . e 1e999 ( ) ( , + - * / ^ ** sin min mod sign pi π − ² \" \\ \n \000 ٣".Split ' '

              let texts =
                  Gen.oneof
                      [ Gen.elements pieces; Gen.choose (0, 0xFFFF) |> Gen.map (char >> string); Gen.elements pieces ]
                  |> Gen.listOf
                  |> Gen.scaleSize (fun size -> size % 9)
                  |> Gen.map (String.concat "")

              Check.One(
                  seeded 3000,
                  Prop.forAll (Arb.fromGen texts) (fun text ->
                      match compile text with
                      | Ok f -> f.Invoke(0.5, 0.5).Equals(f.Invoke(0.5, 0.5))
                      | Error problem ->
                          problem.Position >= 1 && problem.Position <= text.Length + 1 && problem.Cause <> "")
              )
          } ]
