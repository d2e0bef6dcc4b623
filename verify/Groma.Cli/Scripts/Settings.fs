/// The `fsi` of scripts, under the name that it has in `dotnet fsi`. The compiler's package does not include it.
module FSharp.Compiler.Interactive.Settings

open System

/// Scripts print no values by themselves, so only the arguments have any effect.
[<Sealed>]
type InteractiveSession internal () =
    /// The script's path, then its options.
    member val CommandLineArgs: string[] = Shell.Settings.fsi.CommandLineArgs with get, set

    member val FloatingPointFormat: string = "g10" with get, set
    member val FormatProvider: IFormatProvider = Globalization.CultureInfo.InvariantCulture with get, set
    member val PrintWidth: int = 78 with get, set
    member val PrintDepth: int = 100 with get, set
    member val PrintLength: int = 100 with get, set
    member val PrintSize: int = 10_000 with get, set
    member val ShowProperties: bool = true with get, set
    member val ShowIEnumerable: bool = true with get, set
    member val ShowDeclarationValues: bool = true with get, set
    member _.AddPrinter<'T>(_: 'T -> string) : unit = ()
    member _.AddPrintTransformer<'T>(_: 'T -> objnull) : unit = ()

let private session = lazy InteractiveSession()

[<AutoOpen; AbstractClass; Sealed>]
type Session =
    // fsharplint:disable-next-line MemberNames
    static member fsi: InteractiveSession = session.Value

[<assembly: AutoOpen("FSharp.Compiler.Interactive.Settings")>]
do ()
