/// A command line as words, by the quoting of a POSIX shell. Nothing is expanded.
module internal Groma.Verification.ShellWords

open System.Text.RegularExpressions

/// Unlike a shell's, a backslash stays where it has nothing to protect, so that C:\dir and \\server\dir survive.
let private piece =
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

/// None if a quote is left open.
let split (text: string) : string list option =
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
