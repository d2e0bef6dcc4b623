/// A solver's command as words. Nothing is expanded.
module internal Groma.Verification.ShellWords

open System.Text.RegularExpressions

/// A POSIX shell's quoting, except that a backslash stays where it has nothing to protect, so that C:\dir and \\server\dir survive.
let private posixPiece =
    Regex(
        """
          (?<gap> [ \t\r\n]+ )
        | ' (?<text> [^']* ) '
        | " (?> \\ (?<text> ["$`] ) | (?<text> \\\\ | [^"] ) )* "
        | \\ (?<text> [ \t'"$`&;|<>()\[\]{}*?\#~!=] )
        | (?<text> \\\\ | [^'"] )
        | (?<open> ['"] )
        """,
        RegexOptions.IgnorePatternWhitespace
    )

/// A backslash separates folders, so it escapes nothing. Within quotes, a doubled quote stands for one.
let private windowsPiece =
    Regex(
        """
          (?<gap> [ \t\r\n]+ )
        | ' (?> ' (?<text> ' ) | (?<text> [^'] ) )* '
        | " (?> " (?<text> " ) | (?<text> [^"] ) )* "
        | (?<text> [^'"] )
        | (?<open> ['"] )
        """,
        RegexOptions.IgnorePatternWhitespace
    )

/// The text that splits into these words. Its quotes are single, since Windows PowerShell drops double ones within a word.
let join (platform: Text.Platform) (words: string list) : string =
    let quote (word: string) =
        if Regex.IsMatch(word, @"\A[^\s'""]+\z") then word else "'" + word.Replace("'", "''") + "'"

    match platform with
    | Text.Posix -> Text.commandLineOn platform words
    | Text.Windows -> String.concat " " (List.map quote words)

/// None if a quote is left open.
let split (platform: Text.Platform) (text: string) : string list option =
    let piece = if platform = Text.Windows then windowsPiece else posixPiece
    let pieces = List.ofSeq (piece.Matches text)

    let add (words: string list, isWithinWord: bool) (found: Match) =
        let part = String.concat "" [ for capture in found.Groups.["text"].Captures -> capture.Value ]

        match words with
        | _ when found.Groups.["gap"].Success -> words, false
        | last :: earlier when isWithinWord -> last + part :: earlier, true
        | _ -> part :: words, true

    if pieces |> List.exists _.Groups.["open"].Success then
        None
    else
        Some(List.rev (fst (List.fold add ([], false) pieces)))
