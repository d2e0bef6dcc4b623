/// Copies between the model and the released records, field by field and by name.
module internal Groma.Verification.Mirror

open System
open System.Collections.Concurrent
open System.Runtime.CompilerServices
open FSharp.Reflection

/// A released record has no room for more fields, so this is how a view leads back to all that is known.
/// A copy made by `with` is a record of the user's own.
let private models = ConditionalWeakTable<obj, obj>()

let behind<'Model> (view: obj) : 'Model option =
    match models.TryGetValue view with
    | true, (:? 'Model as model) -> Some model
    | _ -> None

let private listOf (kind: Type) : objnull list -> objnull =
    let empty, cons = (nonNull (kind.GetProperty "Empty")).GetValue null, nonNull (kind.GetMethod "Cons")
    fun items -> List.foldBack (fun item rest -> cons.Invoke(null, [| item; rest |])) items empty

/// What a field holds when the source lacks it. Null is None, zero for an integer, and facts that are not known.
let private blank (field: Reflection.PropertyInfo) : objnull =
    match field.PropertyType with
    | _ when field.IsDefined(typeof<AddedAttribute>, false) -> null
    | kind when kind = typeof<string> -> ""
    | kind when kind = typeof<float> -> nan
    | kind when kind.IsArray -> Array.CreateInstance(nonNull (kind.GetElementType()), 0)
    | kind when kind.Name = typedefof<_ list>.Name -> listOf kind []
    | _ -> null

let private copiers = ConcurrentDictionary<Type * Type, objnull -> objnull>()

let rec copier (source: Type) (target: Type) : objnull -> objnull =
    copiers.GetOrAdd((source, target), Func<Type * Type, objnull -> objnull>(fun _ -> plan source target))

and private plan (source: Type) (target: Type) : objnull -> objnull =
    if source = target then
        id
    elif target = typeof<string> then
        nonNull >> Json.word >> box
    elif source = typeof<string> then
        string >> Json.ofWord target
    elif FSharpType.IsRecord(target, true) then
        let given = dict [ for field in FSharpType.GetRecordFields(source, true) -> field.Name, field ]
        let make = FSharpValue.PreComputeRecordConstructorInfo(target, true)

        let parts =
            [| for field in FSharpType.GetRecordFields(target, true) ->
                   match given.TryGetValue field.Name with
                   | true, own ->
                       let convert = copier own.PropertyType field.PropertyType
                       fun (record: obj) -> convert (own.GetValue record)
                   | _ -> fun _ -> blank field |]

        fun value ->
            match models.TryGetValue(nonNull value) with
            | true, model when model.GetType() = target -> model
            | _ ->
                let copy = make.Invoke [| for part in parts -> part (nonNull value) |]
                if target.IsVisible then models.Add(copy, nonNull value)
                copy
    else
        let item, list = copier source.GenericTypeArguments.[0] target.GenericTypeArguments.[0], listOf target
        fun items -> list [ for one in unbox<Collections.IEnumerable> items -> item one ]

/// The caller names the type of the copy.
let copy (value: 'Source) : 'Target = unbox (copier typeof<'Source> typeof<'Target> (box value))
