/// Strict JSON for records and unions, public or not: no NaN tokens, no missing fields, and words for cases.
module internal Groma.Verification.Json

open System
open System.Reflection
open System.Runtime.CompilerServices
open System.Text.Json
open System.Text.Json.Serialization
open System.Text.Json.Serialization.Metadata
open FSharp.Reflection

let private nameOf (field: PropertyInfo) = JsonNamingPolicy.CamelCase.ConvertName field.Name

let private isOption (kind: Type) = kind.IsGenericType && kind.GetGenericTypeDefinition() = typedefof<option<_>>

/// A union's cases by their words: NotApplicable is "not-applicable". A case called Other holds any other word.
type private Cases(kind: Type) =
    let cases = FSharpType.GetUnionCases(kind, true)
    let words = [| for case in cases -> JsonNamingPolicy.KebabCaseLower.ConvertName case.Name |]
    let fields = [| for case in cases -> case.GetFields() |]
    let tagOf = FSharpValue.PreComputeUnionTagReader(kind, true)
    let other = Array.IndexOf(words, "other")

    member val HasFields: bool =
        fields |> Array.indexed |> Array.exists (fun (tag, own) -> tag <> other && own.Length > 0)

    member _.Fields(value: obj) : PropertyInfo[] = fields.[tagOf value]

    member _.Word(value: obj) : string =
        if tagOf value = other then string (fields.[other].[0].GetValue value) else words.[tagOf value]

    member _.Make(word: string, read: PropertyInfo -> objnull) : objnull =
        match Array.IndexOf(words, word) with
        | tag when tag >= 0 && tag <> other -> FSharpValue.MakeUnion(cases.[tag], Array.map read fields.[tag], true)
        | _ when other >= 0 -> FSharpValue.MakeUnion(cases.[other], [| box word |], true)
        | _ -> raise (JsonException $"'{word}' is not one of {Text.list words}.")

let private unions = Collections.Concurrent.ConcurrentDictionary<Type, Cases>()
let private casesOf (kind: Type) = unions.GetOrAdd(kind, Cases)

let word (case: obj) : string =
    let kind = case.GetType()
    (casesOf (if kind.IsNested && kind.BaseType <> typeof<obj> then nonNull kind.BaseType else kind)).Word case

let ofWord (kind: Type) (word: string) : objnull = (casesOf kind).Make(word, (fun _ -> null))

/// A word; or if cases have fields, an object with the word as its "kind".
type private UnionConverter<'T>() =
    inherit JsonConverter<'T>()
    let cases = casesOf typeof<'T>
    override _.HandleNull = true

    override _.Read(reader, _, options) =
        let element = JsonElement.ParseValue &reader

        let part (name: string) (kind: Type) =
            match if element.ValueKind = JsonValueKind.Object then element.TryGetProperty name else false, element with
            | true, found when found.ValueKind <> JsonValueKind.Null || kind = typeof<float> ->
                found.Deserialize(kind, options)
            | _ -> raise (JsonException $"'{name}' is missing.")

        let word = if cases.HasFields then string (part "kind" typeof<string>) else string element
        unbox<'T>(cases.Make(word, (fun field -> part (nameOf field) field.PropertyType)))

    override _.Write(writer, value, options) =
        let case = nonNull (box value)

        if cases.HasFields then
            writer.WriteStartObject()
            writer.WriteString("kind", cases.Word case)

            for field in cases.Fields case do
                writer.WritePropertyName(nameOf field)
                JsonSerializer.Serialize(writer, field.GetValue case, field.PropertyType, options)

            writer.WriteEndObject()
        else
            writer.WriteStringValue(cases.Word case)

type private Unions() =
    inherit JsonConverterFactory()
    override _.CanConvert(kind) = not kind.IsGenericType && FSharpType.IsUnion(kind, true)

    override _.CreateConverter(kind, _) =
        unbox<JsonConverter>(Activator.CreateInstance(typedefof<UnionConverter<_>>.MakeGenericType kind, true))

/// What is not finite is null in the file and NaN in memory, where every comparison fails on it.
type private FloatConverter() =
    inherit JsonConverter<float>()

    override _.Read(reader, _, _) = if reader.TokenType = JsonTokenType.Null then nan else reader.GetDouble()

    override _.Write(writer, value, _) =
        if Double.IsFinite value then writer.WriteNumberValue value else writer.WriteNullValue()

/// The serialiser sees only what is public.
let private revealFields (info: JsonTypeInfo) =
    if
        info.Kind = JsonTypeInfoKind.Object
        && info.Properties.Count = 0
        && FSharpType.IsRecord(info.Type, true)
    then
        info.CreateObject <- fun () -> RuntimeHelpers.GetUninitializedObject info.Type

        for field in FSharpType.GetRecordFields(info.Type, true) do
            let property = info.CreateJsonPropertyInfo(field.PropertyType, nameOf field)
            let store = nonNull (info.Type.GetField($"{field.Name}@", BindingFlags.Instance ||| BindingFlags.NonPublic))
            property.Get <- Func<obj, objnull> field.GetValue
            property.Set <- fun record value -> store.SetValue(record, value)
            property.IsRequired <- not (field.IsDefined typeof<AddedAttribute>)

            if field.IsDefined typeof<JsonIgnoreAttribute> then
                property.ShouldSerialize <- fun _ value -> not (isNull value)

            info.Properties.Add property

/// Every field but an option must be present and not null, so that a damaged file cannot read as zeros.
let private requireFields (info: JsonTypeInfo) =
    for field in info.Properties do
        if isOption field.PropertyType then field.IsRequired <- false

    if info.Kind = JsonTypeInfoKind.Object then
        info.OnDeserialized <-
            fun record ->
                for field in info.Properties do
                    if field.IsRequired && isNull ((nonNull field.Get).Invoke record) then
                        raise (JsonException $"'{field.Name}' is null.")

let private options (indented: bool) =
    let options =
        JsonSerializerOptions(
            PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
            WriteIndented = indented,
            NewLine = "\n",
            RespectRequiredConstructorParameters = true,
            Encoder = Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            TypeInfoResolver =
                DefaultJsonTypeInfoResolver().WithAddedModifier(revealFields).WithAddedModifier requireFields
        )

    options.Converters.Add(FloatConverter())
    options.Converters.Add(Unions())
    options

let private compact, indented = options false, options true

let write (value: 'T) : string = JsonSerializer.Serialize(value, compact)

let writeIndented (value: 'T) : string = JsonSerializer.Serialize(value, indented) + "\n"

let read<'T when 'T: not struct and 'T: not null> (source: string) (text: string) : 'T =
    try
        match JsonSerializer.Deserialize<'T>(text, compact) with
        | null -> Input.refuse $"{source}: the file holds only null."
        | value -> value
    with :? JsonException as error ->
        let line = error.LineNumber.GetValueOrDefault() + 1L
        Input.refuse $"{source}:{line}: not a file that Groma wrote, or damaged: {error.Message}"
