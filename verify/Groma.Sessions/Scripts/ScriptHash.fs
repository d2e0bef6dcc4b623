/// A hash of all that a value can reach: its data, the script's code behind its functions, the top-level values and
/// libraries that this code uses, and the files that any of it names. It follows what was compiled and read, so it
/// does not matter through which #load, #r or working folder a change came.
module internal Groma.Sessions.ScriptHash

open System
open System.Collections
open System.Collections.Generic
open System.Globalization
open System.IO
open System.Reflection
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Security.Cryptography
open System.Text.RegularExpressions
open Groma.Sessions.Bytecode

/// FSharp.Core is the SDK's under `dotnet fsi`, and the tool's under `groma script`.
let private isRuntime (assembly: Assembly) =
    assembly.IsDynamic
    || assembly = typeof<unit>.Assembly
    || assembly.Location.StartsWith(RuntimeEnvironment.GetRuntimeDirectory(), StringComparison.Ordinal)

/// A library may name others that are not installed, and work without them.
let private references (assembly: Assembly) =
    assembly.GetReferencedAssemblies()
    |> Array.choose (fun name ->
        try
            Some(Assembly.Load name)
        with :? IOException ->
            None)

/// The pieces of a script and compiled formulas are numbered, by what happened to be compiled before them.
let private nameOf (named: MemberInfo) = Regex.Replace($"{named.DeclaringType} {named}", @"(FSI_|lambda_method)\d+", "")

/// Streams, threads and handles differ in every process.
let private isHandle (value: obj) =
    value :? MarshalByRefObject
    || value :? Runtime.ConstrainedExecution.CriticalFinalizerObject
    || value :? nativeint
    || value :? unativeint
    || value :? Pointer

/// The fields of these hold hash codes, which differ in every process.
let private isCollection (kind: Type) =
    (string kind.Namespace).StartsWith("System.Collections", StringComparison.Ordinal)
    && not (isNull (kind.GetProperty "Count"))

let private bytesOf (numbers: Array) =
    let bytes = Array.zeroCreate<byte>(Buffer.ByteLength numbers)
    Buffer.BlockCopy(numbers, 0, bytes, 0, bytes.Length)
    bytes

/// The numbers of an array literal lie in a field that has no structure.
let private staticValue (field: FieldInfo) : objnull =
    if field.Attributes.HasFlag FieldAttributes.HasFieldRVA then
        let bytes = Array.zeroCreate<byte>(RuntimeHelpers.SizeOf field.FieldType.TypeHandle)
        RuntimeHelpers.InitializeArray(bytes, field.FieldHandle)
        bytes
    else
        field.GetValue null

/// A queue stands in for recursion, since a list is as deep as it is long.
type private Walk(isOwn: Assembly -> bool, folders: string list, writer: BinaryWriter) =
    let waiting, numbers = Queue<objnull>(), Dictionary<obj, int>(HashIdentity.Reference)
    let methods, texts, kinds = HashSet<MethodBase>(), HashSet<string>(), Dictionary<Type, string * FieldInfo[]>()

    let writeBytes (bytes: byte[]) =
        writer.Write bytes.Length
        writer.Write bytes

    let writeText (text: string) =
        writeBytes (bytesOf (text.ToCharArray()))

        if texts.Add text then
            for path in folders |> List.map (fun folder -> Path.Combine(folder, text)) do
                // A pipe or a device has no length, and must not be read.
                if File.Exists path then
                    let file = FileInfo path

                    match file.ResolveLinkTarget true |> Option.ofObj |> Option.defaultValue file with
                    | :? FileInfo as target when target.Exists && target.Length > 0L ->
                        using (target.OpenRead()) (fun content -> writeBytes (SHA256.HashData content))
                    | _ -> ()

    let writeCode (method: MethodBase) =
        for instruction in instructions method do
            writer.Write instruction.Code.Value

            match instruction.Operand with
            | Operand.Member named -> waiting.Enqueue named
            | Operand.Text text -> writeText text
            | Operand.Targets offsets -> List.iter<int> writer.Write offsets
            | Operand.Bytes bytes -> writeBytes bytes

    let writeMember (named: MemberInfo) =
        writer.Write(nameOf named)
        waiting.Enqueue named.Module.Assembly
        callees isOwn named |> List.map definition |> List.filter methods.Add |> List.iter writeCode

        match named with
        | :? FieldInfo as field when
            field.IsStatic
            && isOwn field.Module.Assembly
            && not (nonNull field.DeclaringType).ContainsGenericParameters
            ->
            waiting.Enqueue(staticValue field)
        | _ -> ()

    let writeLibrary (assembly: Assembly) =
        if not (isOwn assembly || isRuntime assembly) then
            writeBytes (assembly.ManifestModule.ModuleVersionId.ToByteArray())
            Array.iter waiting.Enqueue (references assembly)

    let writeItems (items: IEnumerable) =
        let all = Array.ofSeq (Seq.cast<objnull> items)
        writer.Write all.Length
        Array.iter waiting.Enqueue all

    let writeFields (value: obj) (kind: Type) =
        if not (kinds.ContainsKey kind) then
            waiting.Enqueue kind
            let own (ancestor: Type) = ancestor.GetFields(declared ||| BindingFlags.Instance) |> Seq.sortBy _.Name
            kinds.[kind] <- nameOf kind, lineage kind |> Seq.collect own |> Array.ofSeq

        let name, fields = kinds.[kind]
        writer.Write name
        fields |> Array.iter (fun field -> waiting.Enqueue(field.GetValue value))

    let writeObject (value: obj) =
        match value with
        | :? Assembly as assembly -> writeLibrary assembly
        | :? Delegate as call ->
            writeItems [ for part in call.GetInvocationList() -> [| box part.Method; part.Target |] ]
        | :? Array as array ->
            List.init array.Rank array.GetLength |> List.iter<int> writer.Write

            if (nonNull (array.GetType().GetElementType())).IsPrimitive then
                writeBytes (bytesOf array)
            else
                writeItems array
        | :? IEnumerable as items when isCollection (value.GetType()) -> writeItems items
        | _ -> writeFields value (value.GetType())

    let write (value: objnull) =
        match value with
        | null -> writer.Write "null"
        | :? string as text -> writeText text
        | value when isHandle value -> waiting.Enqueue(value.GetType())
        | :? char as letter -> writer.Write(int letter)
        | value when value.GetType().IsPrimitive ->
            writer.Write(string (Convert.ToString(value, CultureInfo.InvariantCulture)))
        | :? MemberInfo as named -> writeMember named
        | value when value.GetType().IsValueType || numbers.TryAdd(value, numbers.Count) -> writeObject value
        | value -> writer.Write numbers.[value]

    member _.From(root: obj) : unit =
        waiting.Enqueue root

        while waiting.Count > 0 do
            write (waiting.Dequeue())

/// Own assemblies are read method by method; any other counts as a whole. File names are tried in the given folders.
let compute (isOwn: Assembly -> bool) (folders: string list) (value: obj) : string =
    use hash = SHA256.Create()

    try
        using
            (new BinaryWriter(new BufferedStream(new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write))))
            (fun writer -> Walk(isOwn, folders, writer).From value)

        Convert.ToHexStringLower(nonNull hash.Hash, 0, 8)
    with error ->
        // What cannot be read cannot be shown to be the same, but is no reason not to run.
        Exit.note $"This run cannot be resumed, since its inputs could not be recorded: {error.Message}"
        Guid.NewGuid().ToString "N"
