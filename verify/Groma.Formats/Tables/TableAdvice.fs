/// Flags that may settle a refusal. They are values, so that each is tried on the file before it is suggested.
module internal Groma.Formats.TableAdvice

open System

/// A flag of groma order. Columns are spelled as the user would type them.
[<RequireQualifiedAccess>]
type Flag =
    | Resolution of string
    | Dimension of int
    | Ratio of float
    | Columns of string
    | By of string
    | Table of int
    | Lines of TableLines.Range

    /// Its name and its value.
    member this.Words: string list =
        match this with
        | Resolution column -> [ "--resolution"; column ]
        | Dimension dimension -> [ "--dimension"; string dimension ]
        | Ratio ratio -> [ "--ratio"; Text.exact ratio ]
        | Columns columns -> [ "--columns"; columns ]
        | By columns -> [ "--by"; columns ]
        | Table number -> [ "--table"; string number ]
        | Lines range -> [ "--lines"; range.Text ]

    member this.Name: string = this.Words.Head

/// A flag, and when it is the right one, which only the user knows: "if the mesh has 2 dimensions".
type Advice = { Flag: Flag; When: string }

let byRatio: Advice =
    { Flag = Flag.Ratio 2.0
      When = "if each row is twice as fine as the one before (or else give their ratio)" }

/// A refusal with advice that has not been tried yet.
exception UnclearException of cause: string * advice: Advice list

let refuse (place: string) (cause: string) (advice: Advice list) : 'T =
    raise (UnclearException($"{place}: {cause}", advice))

/// What came of reading a file with more flags.
[<RequireQualifiedAccess>]
type Trial =
    | Read
    /// It was not made, or gave no series.
    | Failed
    | Refused of cause: string * advice: Advice list

/// Flags that together lead to a reading.
type private Suggestion = Advice list

let private longestChain, mostSuggestions = 3, 6

/// The flags to which an advice leads, if the advice of further refusals is followed too.
let rec private follow
    (attempt: Suggestion -> Trial)
    (steps: int)
    (taken: Suggestion)
    (next: Advice)
    : Suggestion list =
    let chain = (taken |> List.filter (fun earlier -> earlier.Flag.Name <> next.Flag.Name)) @ [ next ]

    match attempt chain with
    | Trial.Read -> [ chain ]
    | Trial.Refused(_, further) when steps > 1 ->
        further
        |> List.filter (fun advice -> not advice.Flag.IsTable && not (List.contains advice chain))
        |> List.collect (follow attempt (steps - 1) chain)
    | Trial.Refused _
    | Trial.Failed -> []

/// The advice that works. Failing that, the parts of the document that can be read: as they are, or else with more flags.
let private suggestions (attempt: Suggestion -> Trial) (text: string) (advice: Advice list) : Suggestion list =
    let tables, ofTable = advice |> List.partition _.Flag.IsTable

    let blocks = lazy (TableLines.blocks text)

    let ofBlocks (steps: int) =
        blocks.Value
        |> List.collect (fun ranges ->
            ranges
            |> Seq.map (fun range ->
                follow attempt steps [] { Flag = Flag.Lines range; When = "to read only those lines" })
            |> Seq.tryFind (List.isEmpty >> not)
            |> Option.defaultValue [])

    seq {
        List.collect (follow attempt longestChain []) ofTable @ List.collect (follow attempt 1 []) tables
        ofBlocks 1
        List.collect (follow attempt longestChain []) tables
        ofBlocks longestChain
    }
    |> Seq.tryFind (List.isEmpty >> not)
    |> Option.defaultValue []
    |> List.distinctBy (List.map _.Flag)
    |> List.truncate mostSuggestions

/// One sentence, with flags that can be pasted into a shell. Those that were given are to be replaced.
let private sentence (given: Flag list) (suggestions: Suggestion list) : string =
    let clause (suggestion: Suggestion) =
        let flags = suggestion |> List.map _.Flag
        let replaces = given |> List.exists (fun old -> flags |> List.exists (fun flag -> flag.Name = old.Name))
        let conditions = String.Join(", and ", suggestion |> List.map _.When)
        $"""{Text.commandLine (List.collect (fun (flag: Flag) -> flag.Words) flags)} {conditions}{if replaces then " (in place of what you gave)" else ""}"""

    $"""Use {String.Join("; or ", List.map clause suggestions)}."""

/// Each trial reads the file again, so a long file gets few.
let private mostTrials, mostCharactersTried = 100, 4_000_000

/// A refusal's cause, and the flags that were tried and work. The function reads the text with more flags than those given.
let explain
    (tryWith: Flag list -> Trial)
    (given: Flag list)
    (text: string)
    (cause: string)
    (advice: Advice list)
    : string =
    let trialsLeft = ref (Math.Clamp(mostCharactersTried / (text.Length + 1), 2, mostTrials))

    // What the user has said stands, though a resolution or a range may be made more exact.
    let overrules (flag: Flag) =
        given
        |> List.exists (fun own -> own = flag || own.Name = flag.Name && not (flag.IsResolution || flag.IsLines))

    let attempt (suggestion: Suggestion) =
        let flags = suggestion |> List.map _.Flag

        if trialsLeft.Value = 0 || List.exists overrules flags then
            Trial.Failed
        else
            trialsLeft.Value <- trialsLeft.Value - 1
            tryWith flags

    match suggestions attempt text advice, advice with
    | (_ :: _ as working), _ -> $"{cause} {sentence given working}"
    // The dimension is needed in any case, so what stands in its way is worth knowing.
    | [], [ { Flag = Flag.Dimension _ } as needed ] ->
        match tryWith [ needed.Flag ] with
        | Trial.Refused(next, _) -> $"{cause} Besides, {next}"
        | _ -> cause
    | [], _ -> cause
