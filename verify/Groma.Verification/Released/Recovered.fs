/// Facts out of words. Older files have only the words, and so have records and names that users make themselves.
/// This is the one place that reads a sentence, a title or a command line back. The wordings here are those of the
/// releases, and do not follow Groma's own.
module internal Groma.Verification.Recovered

open System
open System.Text.RegularExpressions

let private orElse (recover: unit -> 'T) (stored: 'T) = if isNull (box stored) then recover () else stored

let standing (source: string) : Standing =
    match source with
    | "promised by the scheme" -> Standing.Promised
    | "waived by the scheme" -> Standing.Waived
    | "user-defined" -> Standing.Own
    | _ -> Standing.OfPaper

let check (stored: Judged.Check) : Judged.Check =
    let isExcused =
        stored.Verdict = Verdict.Fail
        && (stored.Id = Catalogue.courant.Id || stored.Reason |> Option.exists _.Contains("does not accuse"))

    { stored with
        Facts = stored.Facts |> orElse (fun () -> { Standing = standing stored.Source; IsExcused = isExcused }) }

/// A solver's last words come before the remedy, and could hold its mark too.
let private withRemedy (text: string) =
    let found = Regex.Match(text, @"\A(.*)What to do: (.*)\z", RegexOptions.Singleline)
    if found.Success then found.Groups.[1].Value.TrimEnd(), found.Groups.[2].Value else text, ""

let run (stored: Judged.Run) : Judged.Run =
    let facts () : Judged.RunFacts =
        let said, remedy = withRemedy stored.Summary
        let sentences = Regex(@"(?<=\.) (?!\p{Ll})").Split(said, 2)

        { Scheme = None
          Definition = None
          Model = None
          Stated = None
          Summary = Remark.Said(sentences.[0], remedy) :: [ for rest in sentences.[1..] -> Remark.Said(rest, "") ]
          Notes = List.map (withRemedy >> Remark.Said) stored.Notes }

    { stored with Checks = List.map check stored.Checks; Facts = orElse facts stored.Facts }

/// The levels are mesh sizes, or counts in one of ten dimensions. This takes the reading that gives what was noted.
let private apparent (levels: float[]) (column: Judged.Column) =
    match column.Estimate.Behaviour, column.Estimate.Note with
    | Behaviour.Oscillatory, Some note when levels.Length = column.Values.Length ->
        let usable (numbers: float[]) = Array.truncate (numbers.Length - column.Estimate.LeftOut) numbers

        1.0 :: [ for dimension in 1..10 -> -1.0 / float dimension ]
        |> List.choose (fun power ->
            Apparent.ofValues (usable levels |> Array.map (fun level -> level ** power)) (usable column.Values))
        |> List.tryFind (fun found ->
            note.Contains
                $"order is {Text.order found.Order} and the apparent GCI {Text.digits 4 (100.0 * found.Gci)}%%")
    | _ -> None

let table (stored: Judged.Table) : Judged.Table =
    let facts (column: Judged.Column) () : Judged.ColumnFacts =
        { Apparent = apparent stored.Levels column
          IsLowerBound = false
          Doubt = None
          Uncertainty = None
          IsAsymptotic = None
          Role = ClaimRole.Plain
          Measure = None
          Remedy = None }

    { stored with
        Columns = [ for column in stored.Columns -> { column with Facts = column.Facts |> orElse (facts column) } ] }

let private timing =
    Regex(
        @"\b((milli|micro|nano)?seconds|ms|per second|elapsed|timings?|(wall|run|cpu)[- ]?time|wall[- ]?clock|speed-?up|throughput)\b|[(\[]s[)\]]",
        RegexOptions.IgnoreCase ||| RegexOptions.CultureInvariant
    )

/// The runs are those of its study.
let finding (runs: Judged.Run list) (stored: Judged.Finding) : Judged.Finding =
    let facts () : Judged.FindingFacts =
        { Id = None
          Kind = if timing.IsMatch stored.Claim then FindingKind.PresumedTiming else FindingKind.Plain
          Role = ClaimRole.Plain
          Remedy = None
          Case = None
          Digits = None
          OwnDetail =
            runs
            |> List.tryFind (fun run ->
                run.Summary <> "" && stored.Detail.StartsWith(run.Summary, StringComparison.Ordinal))
            |> Option.map (fun run -> stored.Detail.Substring(run.Summary.Length).TrimStart()) }

    { stored with Facts = orElse facts stored.Facts }

let citations (source: string) : Citation list =
    [ for found in Regex.Matches(source, @"\b(Theorem|Lemma|Proposition|Corollary) ([0-9]{1,4})\b") ->
          match found.Groups.[1].Value, int found.Groups.[2].Value with
          | "Theorem", number -> Citation.Theorem number
          | "Lemma", number -> Citation.Lemma number
          | "Proposition", number -> Citation.Proposition number
          | _, number -> Citation.Corollary number ]

/// The words before a colon.
let family (name: string) : Family option =
    match name.Split(": ", 2) with
    | [| heading; rest |] when rest <> "" -> Some { Family.Heading = heading; Name = rest }
    | _ -> None

/// Studies of the suites that released baselines know under another name.
let private renamed = Map [ "The paper's Table 1 as printed", "The paper's Table 1 as printed is unstable" ]

/// The name by which a study is paired with a baseline's. The first release did not number studies of one name, so a later
/// "A [2]" pairs with its second "A".
let pairedName (name: string) : string =
    let unnumbered = Regex.Replace(name, @" \[\d+\]\z", "")
    defaultArg (renamed.TryFind unnumbered) unnumbered

let private study (results: Judged.Results) (stored: Judged.Study) =
    let facts () : Judged.StudyFacts =
        { Cites = citations stored.Source
          Family = family stored.Name
          IsSeeded = stored.Name.Contains("generated problems", StringComparison.OrdinalIgnoreCase)
          NotShown = []
          Bars = None
          Listings = None
          Answer = None
          Remedy = None }

    { stored with
        Tables = List.map table stored.Tables
        Findings = List.map (finding (results.RunsOf stored)) stored.Findings
        Facts = orElse facts stored.Facts }

let private invocation (command: string) : Invocation =
    let suite = Regex.Match(command, @"\A(groma verify --suite (\w+))(?: --seed [0-9]+)?(\z| --only )")
    let seed = Regex @" --seed ([0-9]+)"

    { Caller =
        if suite.Success then Caller.Suite suite.Groups.[2].Value
        elif command.StartsWith("groma script ", StringComparison.Ordinal) then Caller.Script
        elif command.StartsWith("groma order ", StringComparison.Ordinal) then Caller.Table
        elif command = "" then Caller.Library
        else Caller.Command
      Request = if suite.Success then suite.Groups.[1].Value else seed.Replace(command, "")
      Seed =
        match UInt64.TryParse (seed.Match command).Groups.[1].Value with
        | true, number -> Some number
        | _ -> None
      IsPart = suite.Groups.[3].Length > 0 }

/// Other builds are never resumed, so the shard may stay a part of the work.
let private identity (text: string) : Identity =
    let parts = Regex.Match(text, @"\A([^-+]*)-?([^+]*)(?:\+(.*))?").Groups

    { Build = parts.[1].Value
      Work = parts.[2].Value
      Shard = None
      Script = if parts.[3].Success then Some parts.[3].Value else None }

let results (stored: Judged.Results) : Judged.Results =
    let origin = stored.Provenance

    { stored with
        Runs = List.map run stored.Runs
        Studies = List.map (study stored) stored.Studies
        Sources = stored.Sources |> orElse (fun () -> [])
        Facts =
            stored.Facts
            |> orElse (fun () -> { Invocation = invocation origin.Command; Identity = identity origin.Identity }) }

/// Before trajectories named their scheme, they flagged this one by this attribute.
let flaggedScheme, schemeFlag = "third-order", "third_order"
