/// groma order as its user sees it, without a process.
module internal Groma.Tests.TableSupport

open System.Text.RegularExpressions
open Groma.Cli
open Groma.Sessions
open Groma.Verification

/// The request that the words after "groma order" make.
let orderRequest (words: string list) : TableOrders.Request =
    OrderRequest.read (Options.parse (fst OrderCommand.command) words)

let private flag = Regex @"(--[a-z]+) ('[^']*'|""[^""]*""|[^\s'""]+)"

/// Each run of flags in a message, as a user would copy it.
let flagsIn (message: string) : string list = [ for run in Regex.Matches(message, $"{flag}( {flag})*") -> run.Value ]

/// The same as words.
let suggestedIn (message: string) : string list list =
    [ for run in flagsIn message ->
          [ for one in flag.Matches run do
                one.Groups.[1].Value
                one.Groups.[2].Value.Trim('\'', '"') ] ]

/// Reads a text as a file of errors, with further flags.
let analyse (text: string) (words: string list) : TableOrders.Analysis =
    use box = new Sandbox()
    TableOrders.analyse (orderRequest (box.Write("table.txt", text) :: "--errors" :: words))
