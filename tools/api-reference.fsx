// Writes docs/reference.md from the built libraries and their doc comments. With --check, fails if the page is stale.
// Usage: dotnet fsi tools/api-reference.fsx [--check] [--bin DIR]
#r "FSharp.Compiler.Service.dll"

open System.IO
open System.Text.RegularExpressions
open System.Xml.Linq
open FSharp.Compiler.CodeAnalysis
open FSharp.Compiler.Symbols
open FSharp.Compiler.Text

let libraries: string list =
    [ "Groma.Verification"; "Groma.Reports"; "Groma.Solver"; "Groma.Formats"; "Groma.Sessions" ]

/// What a study script needs, in the order of the page.
let leading: string list =
    [ "Case Cases CaseFile Experiment Conditions Field Stress Steps Smoothing Solver State Probe Levels Work"
      "Quantity Expectation Estimator Evidence Study Sweep Search Check Truth Run Script" ]
    |> List.collect (fun names -> List.ofArray (names.Split ' '))

let command: string = "dotnet fsi tools/api-reference.fsx"
let root: string = Path.GetDirectoryName __SOURCE_DIRECTORY__

let fail (status: int) (message: string) : 'T =
    eprintfn $"%s{message}"
    exit status

let rec parse (check: bool, bin: string) (arguments: string list) : bool * string =
    match arguments with
    | [] -> check, bin
    | "--check" :: rest -> parse (true, bin) rest
    | "--bin" :: folder :: rest when folder <> "" -> parse (check, Path.GetFullPath folder) rest
    | _ -> fail 2 $"usage: {command} [--check] [--bin DIR]"

let (check: bool), (bin: string) =
    parse (false, Path.Combine(root, "verify", "Groma.Cli", "bin")) (List.ofArray fsi.CommandLineArgs[1..])

let built (name: string) : string =
    let path = Path.Combine(bin, name)
    if File.Exists path then path else fail 2 $"{path} is missing. Run: dotnet build verify/Groma.Cli"

/// Text as Markdown that shows it unchanged, except for the spans that it marks as code.
let escape (text: string) : string =
    Regex.Replace(text, @"`[^`]+`|[\\`*_<>|\[\]&~$]", fun m -> if m.Length > 1 then m.Value else "\\" + m.Value)

/// The last name in the cref or name attribute of an element.
let target (element: XElement) : string =
    Regex.Replace(element.FirstAttribute.Value, @"`+\d+|\(.*", "").Split('.', ':') |> Array.last

let rec plain (node: XNode) : string =
    match node with
    | :? XText as text -> text.Value
    | :? XElement as link when link.IsEmpty && link.HasAttributes -> "`" + target link + "`"
    | :? XElement as element ->
        let text = element.Nodes() |> Seq.map plain |> String.concat ""

        match element.Name.LocalName with
        // The parameters of a C# record are told again as its properties.
        | "param" when element.Parent.FirstAttribute.Value.StartsWith "T:" -> ""
        | "param" -> $" `{element.FirstAttribute.Value}`: {text}"
        | "exception" -> $" Raises `{target element}`: {text}"
        | _ -> text
    | _ -> ""

/// Each doc comment on one line, by the signature under which the compiler filed it.
let comments: Map<string, string> =
    Map
        [ for library in libraries do
              // The F# compiler does not escape the names of anonymous records.
              let xml = File.ReadAllText(built $"{library}.xml").Replace("<>f__", "&lt;>f__")

              for entry in XDocument.Parse(xml, LoadOptions.PreserveWhitespace).Descendants "member" do
                  entry.FirstAttribute.Value, escape (Regex.Replace(plain entry, @"\s+", " ").Trim()) ]

let comment (signature: string) : string = comments.TryFind signature |> Option.defaultValue ""

let rec withNested (entity: FSharpEntity) : FSharpEntity list =
    if entity.Accessibility.IsPublic then
        entity :: List.collect withNested (List.ofSeq entity.NestedEntities)
    else
        []

/// The public modules and types, as the compiler shows them to a script that references the libraries.
let entities: FSharpEntity list =
    let checker = FSharpChecker.Create()
    // Signatures name types of the packages too.
    let packages =
        Directory.GetFiles(bin, "*.dll") |> Array.filter (fun path -> not (path.EndsWith "FSharp.Core.dll"))

    let references = [ for name in libraries -> built $"{name}.dll" ] @ List.ofArray packages
    let lines = List.distinct references |> List.map (sprintf "#r @\"%s\"")
    let source = SourceText.ofString (String.concat "\n" lines)

    let options, _ =
        checker.GetProjectOptionsFromScript("api.fsx", source, assumeDotNetFramework = false)
        |> Async.RunSynchronously

    match checker.ParseAndCheckFileInProject("api.fsx", 0, source, options) |> Async.RunSynchronously with
    | _, FSharpCheckFileAnswer.Succeeded results when not results.HasErrors ->
        [ for assembly in results.ProjectContext.GetReferencedAssemblies() do
              if List.contains assembly.SimpleName libraries then
                  yield! Seq.collect withNested assembly.Contents.Entities ]
    | _, FSharpCheckFileAnswer.Succeeded results ->
        fail 2 $"The libraries in {bin} cannot be read: {results.Diagnostics[0].Message}"
    | _ -> []

let show (shown: FSharpType) : string = shown.Format(FSharpDisplayContext.Empty.WithShortTypeNames true)

let rec nameOf (entity: FSharpEntity) : string =
    match entity.DeclaringEntity with
    | Some parent when not parent.IsNamespace -> $"{nameOf parent}.{entity.DisplayName}"
    | _ -> entity.DisplayName

let parameter (p: FSharpParameter) : string =
    match p.Name with
    | Some name when p.IsOptionalArg -> $"?{name}: {show p.Type}"
    | Some name -> $"{name}: {show p.Type}"
    | None -> if show p.Type = "unit" then "" else $"_: {show p.Type}"

let signature (owner: string) (m: FSharpMemberOrFunctionOrValue) : string =
    let groups =
        [ for group in m.CurriedParameterGroups do
              if not (m.IsProperty && Seq.forall (parameter >> (=) "") group) then
                  " (" + String.concat ", " (Seq.map parameter group) + ")" ]

    let name =
        if m.IsConstructor then $"new {owner}"
        elif m.IsInstanceMember then $"member {m.DisplayName}"
        else $"{owner}.{m.DisplayName}"

    let result = if m.IsConstructor then owner else show m.ReturnParameter.Type
    $"""{name}{String.concat "" groups} : {result}"""

let written (m: FSharpMemberOrFunctionOrValue) : bool =
    m.Accessibility.IsPublic
    && not (m.IsCompilerGenerated || m.IsPropertyGetterMethod || m.IsPropertySetterMethod || m.IsUnionCaseTester)
    && not (m.Attributes |> Seq.exists (fun a -> a.AttributeType.DisplayName = "CompilerGeneratedAttribute"))

let caseField (f: FSharpField) : string =
    let shown =
        if f.FieldType.IsFunctionType || f.FieldType.IsTupleType then
            $"({show f.FieldType})"
        else
            show f.FieldType

    if f.IsNameGenerated then shown else $"{f.Name}: {shown}"

/// The signature and the doc key of each union case, field, function and member.
let items (entity: FSharpEntity) : (string * string) list =
    let owner = nameOf entity
    let members = entity.MembersFunctionsAndValues |> Seq.filter written |> Seq.map (fun m -> m, signature owner m)
    // A module keeps the order of its source. The compiler does not keep that of a type's members.
    let order (m: FSharpMemberOrFunctionOrValue, code) = not m.IsConstructor, m.IsInstanceMember, code

    [ for case in entity.UnionCases do
          if case.Accessibility.IsPublic then
              let fields = if case.HasFields then " of " + String.concat " * " (Seq.map caseField case.Fields) else ""
              $"| {owner}.{case.Name}{fields}", case.XmlDocSig
      for f in entity.FSharpFields do
          if f.Accessibility.IsPublic && f.Name <> "value__" then
              (if f.IsStatic then $"{owner}." else "") + $"{f.Name}: {show f.FieldType}", f.XmlDocSig
      for m, code in (if entity.IsFSharpModule then members else Seq.sortBy order members) do
          code, m.XmlDocSig ]

let declaration (entity: FSharpEntity) : string =
    let parameters = entity.GenericParameters |> Seq.map (fun p -> "'" + p.Name) |> String.concat ", "
    let name = nameOf entity + (if parameters = "" then "" else $"<{parameters}>")

    if entity.IsFSharpModule then $"module {name}"
    elif entity.IsFSharpAbbreviation then $"type {name} = {show entity.AbbreviatedType}"
    else $"type {name}"

/// A type and the module of the same name share a section.
let sections: (string * FSharpEntity list) list =
    entities
    |> List.sortBy (fun entity -> entity.AccessPath, entity.IsFSharpModule, entity.LogicalName)
    |> List.groupBy nameOf
    |> List.sortBy (fun (name, _) ->
        List.tryFindIndex ((=) name) leading |> Option.defaultValue leading.Length, name.ToLowerInvariant())

let index (isLeading: bool) : string =
    [ for name, _ in sections do
          if List.contains name leading = isLeading then
              $"""[{name}](#{name.ToLowerInvariant().Replace(".", "")})""" ]
    |> String.concat ", "

/// One item. The constructor of a C# record has its type's comment, which is not repeated.
let bullet (above: string) (code: string, key: string) : string =
    let repeats = key.Contains "#ctor" && above <> "" && (comment key).StartsWith above
    if comment key = "" || repeats then $"- `{code}`" else $"- `{code}` — {comment key}"

let page: string list =
    [ "# API reference"
      ""
      "Every public module and type of the libraries. [Studies](studies.md) shows how a script puts them together."
      $"`{command}` writes this page from the doc comments, so edit those and not the page."
      ""
      $"**For a study script:** {index true}"
      ""
      $"**The rest:** {index false}"
      for name, group in sections do
          yield! [ ""; $"## {name}" ]

          for entity in group do
              yield! [ ""; $"`{declaration entity}` in `{entity.AccessPath}`. {comment entity.XmlDocSig}".TrimEnd() ]
              let lines = List.map (bullet (comment entity.XmlDocSig)) (items entity)
              if not lines.IsEmpty then yield! "" :: lines ]

if entities.IsEmpty || comments.IsEmpty then
    fail 2 $"No public symbols or no doc comments were found in {bin}."

let path: string = Path.Combine(root, "docs", "reference.md")

if check then
    let found = if File.Exists path then File.ReadAllLines path else [||]
    let wanted = Array.ofList page
    let at (lines: string[]) line = Array.tryItem line lines |> Option.defaultValue "(end of the page)"

    for line in 0 .. max found.Length wanted.Length - 1 do
        if at found line <> at wanted line then
            fail
                1
                $"docs/reference.md is stale at line {line + 1}.\n  has:   {at found line}\n  needs: {at wanted line}\nRun: {command}"
else
    File.WriteAllText(path, String.concat "\n" page + "\n")
