/// Programs written against the release keep compiling and running.
module Groma.Tests.ApiTests

open System
open System.IO
open Expecto
open Mono.Cecil

let private libraries = [ "Groma.Solver.dll"; "Groma.Verification.dll"; "Groma.Reports.dll" ]

let private released, built = Path.Combine(repository, "verify/Groma.Tests/ReleasedApi"), AppContext.BaseDirectory

let private read (folder: string) (library: string) =
    // fsharplint:disable-next-line RedundantNewKeyword
    let resolver = new DefaultAssemblyResolver()
    resolver.AddSearchDirectory built

    ModuleDefinition.ReadModule(
        Path.Combine(folder, library),
        ReaderParameters(AssemblyResolver = resolver, InMemory = true)
    )

/// The SDK's ApiCompat: lost or changed types, members and parameter names.
let private apiCompat (box: Sandbox) (before: string) =
    let listed (folder: string) = String.Join(',', [ for library in libraries -> Path.Combine(folder, library) ])
    let references = $"{built},{Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory()}"

    [ string (AppContext.GetData "ApiCompat")
      "--enable-rule-cannot-change-parameter-name"
      yield! [ "--left"; listed before; "--right"; listed built; "--lref"; references; "--rref"; references ] ]
    |> launch box [ "DOTNET_ROLL_FORWARD", "Major" ] "dotnet"
    |> finish

let private attribute (name: string) (owner: ICustomAttributeProvider) =
    owner.CustomAttributes |> Seq.tryFind (fun found -> found.AttributeType.Name = name + "Attribute")

let private isA (construct: SourceConstructFlags) (owner: ICustomAttributeProvider) =
    attribute "CompilationMapping" owner
    |> Option.exists (fun found -> found.ConstructorArguments.[0].Value = box (int construct))

let rec private isVisible (kind: TypeDefinition) =
    kind.IsPublic || (kind.IsNestedPublic && isVisible kind.DeclaringType)

/// What callers' source relies on and ApiCompat does not compare, as sentences that must stay true.
let private promisesOf (kind: TypeDefinition) =
    let names (construct: SourceConstructFlags) (members: IMemberDefinition seq) =
        String.Join(", ", members |> Seq.filter (isA construct) |> Seq.map _.Name)

    [ if isA SourceConstructFlags.RecordType kind then
          $"{kind} has exactly the fields {names SourceConstructFlags.Field (Seq.cast kind.Properties)}"
      if isA SourceConstructFlags.SumType kind then
          $"{kind} has exactly the cases {names SourceConstructFlags.UnionCase (Seq.cast kind.Methods)}"
      if kind.IsEnum then
          $"""{kind} has exactly the values {String.Join(", ", kind.Fields |> Seq.filter _.IsLiteral |> Seq.map _.Name)}"""
      if (attribute "RequireQualifiedAccess" kind).IsNone then
          $"{kind} needs no qualified access"

      for method in kind.Methods |> Seq.filter _.IsPublic do
          let groups =
              match attribute "CompilationArgumentCounts" method with
              | None -> []
              | Some found ->
                  [ for count in unbox<CustomAttributeArgument[]> found.ConstructorArguments.[0].Value -> count.Value ]

          if method.Parameters.Count > 1 then
              $"""{method} is {if groups.IsEmpty then "not curried" else $"curried as {groups}"}"""

          for parameter in method.Parameters |> Seq.filter _.IsOptional do
              $"{method} can do without {parameter.Name}" ]

let private brokenPromises (before: string) =
    let promises (folder: string) =
        [ for library in libraries do
              use content = read folder library
              yield! content.GetTypes() |> Seq.filter isVisible |> Seq.collect promisesOf ]

    promises before |> List.except (promises built)

/// A copy of the release with changes, which today's build then seems to have undone.
let private doctored (box: Sandbox) (change: (string -> TypeDefinition) -> unit) =
    let contents = List.map (read released) libraries

    // No program can name an anonymous record. A public member that held one would still be compared.
    for kind in contents |> Seq.collect _.Types do
        if kind.Name.StartsWith "<>f__AnonymousType" then kind.IsPublic <- false

    change (fun name -> contents |> List.pick (fun content -> Option.ofObj (content.GetType $"Groma.{name}")))
    List.iter2 (fun (content: ModuleDefinition) library -> content.Write(box.Path library)) contents libraries
    box.Path ""

let private methodOf (name: string) (kind: TypeDefinition) = kind.Methods |> Seq.find (fun method -> method.Name = name)

[<Tests>]
let tests =
    testList
        "public API"
        [ inSandbox "nothing that was released is lost or changed" (fun box ->
              let before = doctored box ignore
              apiCompat box before |> exitsWith 0 |> ignore
              equal [] (brokenPromises before))

          inSandbox "a lost member and a renamed parameter are breaks, and an addition is none" (fun box ->
              let before =
                  doctored box (fun find ->
                      (find "Solver.Simulation" |> methodOf "Dispose").Name <- "Close"
                      (find "Solver.Kernel" |> methodOf "Symbol").Parameters.[0].Name <- "size"
                      (find "Verification.Run" |> methodOf "check").Parameters.[0].Name <- "rules"
                      // Report has a member of this name too.
                      (find "Reports.Tables" |> methodOf "csv").Name <- "html"
                      (find "Reports.Report").IsPublic <- false)

              let exited = apiCompat box before |> exitsWith 1
              let said = exited.Out + exited.Error

              for lost in [ "Simulation.Close()"; "'size' to 'n'"; "'rules' to 'checks'"; "Tables.html(" ] do
                  mentions lost said

              omits "Groma.Reports.Report" said)

          inSandbox
              "a record or a union that grew is a break, and so are changes that only source code sees"
              (fun box ->
                  let broken =
                      doctored box (fun find ->
                          let finding, steps = find "Verification.Finding", find "Verification.Steps"

                          (finding.Properties |> Seq.findBack (isA SourceConstructFlags.Field))
                              .CustomAttributes.Clear()

                          (methodOf "get_Theorem" steps).CustomAttributes.Clear()
                          (find "Verification.Run" |> methodOf "check").CustomAttributes.Clear()
                          (find "Reports.Script").CustomAttributes.Clear()
                          (find "Solver.Kernel" |> methodOf "Symbol").Parameters.[1].IsOptional <- true)
                      |> brokenPromises

                  equal 5 broken.Length

                  for promise in
                      [ "Finding has exactly the fields"
                        "Steps has exactly the cases"
                        "is not curried"
                        "Script needs no qualified access"
                        "can do without m" ] do
                      mentions promise (String.concat "\n" broken)) ]
