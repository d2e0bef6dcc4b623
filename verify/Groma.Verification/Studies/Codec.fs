/// Typed results as bytes, bit for bit, so that jobs can be resumed and merged. Only the same build and script read them.
/// System.Text.Json knows no F# unions, and would triple the size of a field.
module internal Groma.Verification.Codec

open System
open System.Collections
open System.Collections.Concurrent
open System.IO
open System.Numerics
open FSharp.Reflection
open Groma.Solver

[<NoEquality; NoComparison>]
type private Coder = { Write: BinaryWriter -> objnull -> unit; Read: BinaryReader -> objnull }

let private coders = ConcurrentDictionary<Type, Lazy<Coder>>()

let private plain (write: BinaryWriter -> 'T -> unit) (read: BinaryReader -> 'T) =
    { Write = (fun writer value -> write writer (unbox value)); Read = read >> box }

let private isGeneric (definition: Type) (kind: Type) =
    kind.IsGenericType && kind.GetGenericTypeDefinition() = definition

/// The types that values of a type hold, and its coder given theirs; none if it cannot be stored.
let private shapeOf (kind: Type) : (Type list * ((Type -> Coder) -> Coder)) option =
    let leaf (coder: Coder) = Some([], fun _ -> coder)

    let through (other: Type) (there: objnull -> objnull) (back: objnull -> objnull) =
        Some(
            [ other ],
            fun coderOf ->
                { Write = (fun writer value -> (coderOf other).Write writer (there value))
                  Read = fun reader -> back ((coderOf other).Read reader) }
        )

    let via (there: 'T -> 'U) (back: 'U -> 'T) = through typeof<'U> (unbox >> there >> box) (unbox >> back >> box)

    let product (parts: Type[]) (split: objnull -> objnull[]) (join: objnull[] -> objnull) (coderOf: Type -> Coder) =
        { Write =
            fun writer value -> Array.iter2 (fun part item -> (coderOf part).Write writer item) parts (split value)
          Read = fun reader -> join (parts |> Array.map (fun part -> (coderOf part).Read reader)) }

    let sequence (item: Type) (items: objnull -> objnull seq) (build: Array -> objnull) =
        Some(
            [ item ],
            fun coderOf ->
                { Write = fun writer value -> Storage.writeList writer ((coderOf item).Write writer) (items value)
                  Read =
                    fun reader ->
                        let array = Array.CreateInstance(item, reader.ReadInt32())

                        for k in 0 .. array.Length - 1 do
                            array.SetValue((coderOf item).Read reader, k)

                        build array }
        )

    let each (value: objnull) = Seq.cast<objnull>(unbox<IEnumerable> value)
    let typesOf (fields: Reflection.PropertyInfo[]) = fields |> Array.map _.PropertyType

    match kind with
    | _ when kind = typeof<float> -> leaf (plain (fun writer (x: float) -> writer.Write x) _.ReadDouble())
    | _ when kind = typeof<int64> -> leaf (plain (fun writer (x: int64) -> writer.Write x) _.ReadInt64())
    | _ when kind = typeof<bool> -> leaf (plain (fun writer (x: bool) -> writer.Write x) _.ReadBoolean())
    | _ when kind = typeof<string> -> leaf (plain (fun writer (x: string) -> writer.Write x) _.ReadString())
    | _ when kind = typeof<float[]> -> leaf (plain Storage.writeFloats Storage.readFloats)
    | _ when kind = typeof<unit> -> leaf { Write = (fun _ -> ignore); Read = fun _ -> null }
    | _ when kind = typeof<int> -> via (int64: int -> int64) int
    | _ when kind = typeof<uint64> -> via (int64: uint64 -> int64) uint64
    | _ when kind = typeof<float32> -> via (float: float32 -> float) float32
    | _ when kind = typeof<Complex> -> via (fun (z: Complex) -> z.Real, z.Imaginary) Complex
    | _ when kind = typeof<State> -> via (fun (state: State) -> state.Parts) State
    | _ when kind = typeof<Frame> -> via (fun (f: Frame) -> f.Step, f.Time, f.AppliedStress, f.N, f.Plus, f.Minus) Frame
    // A view goes as the model behind it, which knows more.
    | _ when kind = typeof<RunResult> -> via Views.toRun Views.ofRun
    | _ when kind = typeof<Results> -> via Views.toResults Views.ofResults
    | _ when kind = typeof<CheckResult> -> via Views.toCheck Views.ofCheck
    | _ when kind = typeof<ConvergenceTable> -> via Views.toTable (Mirror.copy: Judged.Table -> ConvergenceTable)
    | _ when kind = typeof<Usage> -> via (fun (used: Usage) -> used.Share, used.Clause, used.IsOfTolerance) Usage
    | _ when kind.IsEnum ->
        through typeof<int64> (Convert.ToInt64 >> box) (fun value -> Enum.ToObject(kind, unbox<int64> value))
    | _ when kind.IsSZArray -> sequence (nonNull (kind.GetElementType())) each box
    | _ when isGeneric typedefof<_ list> kind ->
        let cases = FSharpType.GetUnionCases kind
        let cons = FSharpValue.PreComputeUnionConstructor cases.[1]

        sequence kind.GenericTypeArguments.[0] each (fun items ->
            Seq.foldBack (fun item rest -> cons [| item; rest |]) (each items) (FSharpValue.MakeUnion(cases.[0], [||])))
    | _ when isGeneric typedefof<Map<int, int>> kind ->
        let pair = FSharpType.MakeTupleType kind.GenericTypeArguments
        let part (name: string) (entry: obj) = (nonNull (entry.GetType().GetProperty name)).GetValue entry

        let asPair (entry: objnull) =
            box (FSharpValue.MakeTuple([| part "Key" (nonNull entry); part "Value" (nonNull entry) |], pair))

        sequence pair (each >> Seq.map asPair) (fun items -> Activator.CreateInstance(kind, [| box items |]))
    | _ when FSharpType.IsTuple kind ->
        let parts = FSharpType.GetTupleElements kind

        Some(
            List.ofArray parts,
            product
                parts
                (nonNull >> FSharpValue.PreComputeTupleReader kind)
                (FSharpValue.PreComputeTupleConstructor kind >> box)
        )
    | _ when FSharpType.IsRecord(kind, true) ->
        let parts = typesOf (FSharpType.GetRecordFields(kind, true))

        Some(
            List.ofArray parts,
            product
                parts
                (nonNull >> FSharpValue.PreComputeRecordReader(kind, true))
                (FSharpValue.PreComputeRecordConstructor(kind, true) >> box)
        )
    | _ when FSharpType.IsUnion(kind, true) ->
        let cases, tagOf = FSharpType.GetUnionCases(kind, true), FSharpValue.PreComputeUnionTagReader(kind, true)

        Some(
            [ for case in cases do
                  yield! typesOf (case.GetFields()) ],
            fun coderOf ->
                let ofCase =
                    [| for case in cases ->
                           product
                               (typesOf (case.GetFields()))
                               (FSharpValue.PreComputeUnionReader(case, true))
                               (FSharpValue.PreComputeUnionConstructor(case, true))
                               coderOf |]

                { Write =
                    fun writer value ->
                        writer.Write(tagOf value)
                        ofCase.[tagOf value].Write writer value
                  Read = fun reader -> ofCase.[reader.ReadInt32()].Read reader }
        )
    | _ -> None

let rec private coderOf (kind: Type) : Coder =
    coders.GetOrAdd(kind, fun _ -> lazy (snd (shapeOf kind).Value coderOf)).Value

let private storable = ConcurrentDictionary<Type, bool>()

/// Refuses a type that cannot be stored, before anything is computed.
let require<'T> (owner: string) : unit =
    let seen = Generic.HashSet<Type>()

    let rec visit (kind: Type) =
        if seen.Add kind then
            match shapeOf kind with
            | Some(parts, _) -> List.iter visit parts
            | None ->
                let name = if FSharpType.IsFunction kind then "a function" else $"the type {kind.Name.Split('`').[0]}"

                Input.refuse
                    $"The result of {owner} holds {name}, which cannot be stored. Return numbers, strings and states, in tuples, records, unions, options, lists, arrays or maps."

    if not (storable.ContainsKey typeof<'T>) then
        visit typeof<'T>
        storable.[typeof<'T>] <- true

let write (writer: BinaryWriter) (value: 'T) : unit = (coderOf typeof<'T>).Write writer (box value)

let read<'T> (reader: BinaryReader) : 'T = unbox<'T>((coderOf typeof<'T>).Read reader)

let encode (value: 'T) : byte[] =
    use stream = new MemoryStream()
    write (new BinaryWriter(stream)) value
    stream.ToArray()

let decode<'T> (bytes: byte[]) : 'T = using (new BinaryReader(new MemoryStream(bytes))) read<'T>
