/// The single numbers of a trajectory file: root attributes, or variables, since MATLAB's `save` and its kin write no others.
module internal Groma.Verification.TrajectorySettings

open PureHDF
open PureHDF.VOL.Native

/// A number and its epsilon.
let private tryFind (path: string) (file: NativeFile) (name: string) =
    match Hdf5.attribute path file name with
    | None -> Hdf5.variable path file name
    | Some(value, epsilon) ->
        // Beside the attribute, a matrix or a group of that name is something else of the writer's.
        let namesake =
            try
                Hdf5.variable path file name
            with :? BadFileException ->
                None

        match namesake with
        | Some(other, otherEpsilon) when not (abs (other - value) <= max epsilon otherEpsilon * abs value) ->
            BadFile.refuse
                path
                $"the attribute {name} is {Text.exact value}, but the variable {name} is {Text.exact other}. Keep the right one."
        | _ -> Some(value, epsilon)

let number (path: string) (file: NativeFile) (name: string) : float * float =
    tryFind path file name
    |> Option.defaultWith (fun () ->
        let attributes = [ for found in file.Attributes() -> Text.excerpt found.Name ]
        let besides = if attributes.IsEmpty then "" else $"; and as attributes: {Text.list attributes}"

        BadFile.refuse
            path
            $"the root attribute {name} is missing, and so is a variable {name}. The file has: {Hdf5.contents path file}{besides}.")

let isFlagged (path: string) (file: NativeFile) (name: string) : bool =
    tryFind path file name |> Option.exists (fun (flag, _) -> flag <> 0.0)

/// The scheme that the writer claims: a definition, a built-in one by its name, or else the paper's.
let scheme (path: string) (file: NativeFile) : Scheme =
    let name =
        if isFlagged path file Recovered.schemeFlag then
            Some Recovered.flaggedScheme
        else
            Hdf5.text file TrajectoryWriter.Scheme

    match Hdf5.text file TrajectoryWriter.Definition with
    | Some text -> SchemeFile.parse $"{path}, {TrajectoryWriter.Definition}" text
    | None ->
        name
        |> Option.bind (fun given -> Scheme.tryKnown (given.Trim().ToLowerInvariant()))
        |> Option.defaultValue Scheme.imexUpwind

/// From a text in either spelling.
let regularisation (path: string) (file: NativeFile) : Groma.Solver.Regularisation =
    let refuse (cause: string) = BadFile.refuse path $"{cause} Name the weights with --regularisation."

    let read (name: string) =
        match Hdf5.text file name with
        | Some text ->
            try
                Some(Regularisation.parse text)
            with :? InputException as error ->
                refuse error.Message
        | None when file.AttributeExists name || file.LinkExists name ->
            refuse $"its {name} is not a text that can be read."
        | None -> None

    List.tryPick read [ TrajectoryWriter.Regularisation; "regularization" ]
    |> Option.defaultValue Regularisation.fejer

/// The model's terms, the epsilon of its viscosity, and each that cannot be read, with the cause. Older files may use these names for
/// something else, so those are not refused; if the term was meant, the residual fails without it.
let terms (path: string) (file: NativeFile) : Groma.Solver.ModelTerms * float * (string * string) list =
    let unread, epsilon = ResizeArray<string * string>(), ref 0.0

    let add
        (name: string)
        (change: Groma.Solver.ModelTerms -> Groma.Solver.ModelTerms)
        (terms: Groma.Solver.ModelTerms)
        =
        try
            if file.AttributeExists name || file.LinkExists name then change terms else terms
        with Input.Refused cause ->
            unread.Add((name, cause))
            terms

    let formula (name: string) = Hdf5.text file name |> Option.defaultWith (fun () -> Input.refuse "it is not a text.")

    let withViscosity (terms: Groma.Solver.ModelTerms) =
        let value, rounding = number path file TrajectoryWriter.Viscosity
        if value > 0.0 then epsilon.Value <- rounding
        ModelTerms.withViscosity value terms

    let found =
        ModelTerms.plain
        |> add TrajectoryWriter.Kernel (fun terms -> ModelTerms.withKernel (formula TrajectoryWriter.Kernel) terms)
        |> add TrajectoryWriter.Viscosity withViscosity
        |> add TrajectoryWriter.ExtraStress (fun terms ->
            ModelTerms.withExtraStress (formula TrajectoryWriter.ExtraStress) terms)

    found, epsilon.Value, List.ofSeq unread

/// Whether Groma wrote the file, which must then be of the format that it reads. Anyone may name an attribute
/// `format`, so the storage has to be that of Groma's writer too: set aside at creation, and never filled.
let checkIsOurs (path: string) (file: NativeFile) : bool =
    let isNumbered (found: IH5Attribute) =
        found.Name = "format"
        && found.Type.Class = H5DataTypeClass.FixedPoint
        && found.Type.Size = 4
        && Array.forall ((=) 1UL) found.Space.Dimensions

    let isStoredOurWay (name: string) =
        Hdf5.dataset path file name
        |> Option.exists (fun found -> Hdf5Internals.isAllocatedEarly found && Hdf5Internals.isNeverFilled found)

    let isOurs =
        Seq.exists isNumbered (file.Attributes())
        && List.forall isStoredOurWay [ "t"; "rho_plus"; "rho_minus" ]

    match (if isOurs then Hdf5.attribute path file "format" else None) with
    | Some(format, _) when format <> 1.0 ->
        BadFile.refuse path $"the file has format {Text.exact format}, but this Groma reads format 1."
    | _ -> isOurs
