/// Strict JSON for stored records: no NaN tokens, and words for unions.
module internal Groma.Verification.Json

open System
open System.Text.Json
open System.Text.Json.Serialization
open System.Text.Json.Serialization.Metadata

let behaviourName (behaviour: Behaviour) : string =
    match behaviour with
    | Behaviour.Monotone -> "monotone"
    | Behaviour.Oscillatory -> "oscillatory"
    | Behaviour.Divergent -> "divergent"
    | Behaviour.Exact -> "exact"
    | Behaviour.Invalid -> "invalid"

type private WordConverter<'T when 'T: not struct and 'T: not null>(name: 'T -> string, cases: 'T list) =
    inherit JsonConverter<'T>()

    override _.HandleNull = true

    override _.Read(reader, _, _) =
        let word = reader.GetString()

        match cases |> List.tryFind (fun case -> String.Equals(name case, word)) with
        | Some case -> withNull case
        | None -> raise (JsonException $"'{word}' is not one of {Text.list (List.map name cases)}.")

    override _.Write(writer, value, _) = writer.WriteStringValue(name value)

/// What is not finite is null in the file and NaN in memory, where every comparison fails on it.
type private FloatConverter() =
    inherit JsonConverter<float>()

    override _.Read(reader, _, _) = if reader.TokenType = JsonTokenType.Null then nan else reader.GetDouble()

    override _.Write(writer, value, _) =
        if Double.IsFinite value then writer.WriteNumberValue value else writer.WriteNullValue()

/// Every field but an option must be present and not null, so that a damaged file cannot read as zeros.
let private requireFields (info: JsonTypeInfo) =
    for field in info.Properties do
        let kind = field.PropertyType

        if kind.IsGenericType && kind.GetGenericTypeDefinition() = typedefof<option<_>> then
            field.IsRequired <- false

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
            TypeInfoResolver = DefaultJsonTypeInfoResolver().WithAddedModifier requireFields
        )

    let verdicts = [ Verdict.Pass; Verdict.Fail; Verdict.Inconclusive; Verdict.NotApplicable ]

    let behaviours =
        [ Behaviour.Monotone
          Behaviour.Oscillatory
          Behaviour.Divergent
          Behaviour.Exact
          Behaviour.Invalid ]

    options.Converters.Add(FloatConverter())
    options.Converters.Add(WordConverter(Verdict.name, verdicts))
    options.Converters.Add(WordConverter(behaviourName, behaviours))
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
