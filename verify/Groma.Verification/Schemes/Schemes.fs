/// The schemes that Groma knows, and describing others.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Groma.Verification.Scheme

open Groma.Verification.SchemeParts

/// The paper's IMEX upwind scheme, and the default.
let imexUpwind: Scheme = UpwindScheme.scheme

/// Reconstructed densities in three explicit stages, with a guard on the entropy.
let thirdOrder: Scheme = ThirdOrderScheme.scheme

/// The ids of the paper's invariants: the checks that a scheme of one's own may promise.
let invariants: string list =
    Catalogue.all
    |> List.map _.Id
    |> List.except [ for check in Catalogue.courant :: Catalogue.residual :: basics -> check.Id ]

let internal promisable: string list = invariants @ [ Scheme.ShiftId ]

let private residualOfDefinition =
    SchemeChecks.residual "Each frame follows from the one before by the scheme's definition."

let private keeping (ids: string list) (scheme: Scheme) =
    let reason (id: string) = (Map scheme.Waived).TryFind id |> Option.defaultValue "It is not promised."
    let always = [ yield! basics; if scheme.Definition.IsSome then residualOfDefinition ]

    let promise (check: Check) =
        if List.contains check.Id ids && List.contains check.Id invariants then
            Some check
        else
            always |> List.tryFind (fun own -> own.Id = check.Id)

    { scheme with
        Promised = List.choose promise Catalogue.all
        PromisesShift = List.contains Scheme.ShiftId ids
        Waived =
            [ for check in Catalogue.all do
                  if (promise check).IsNone then check.Id, reason check.Id ] }

/// A scheme that Groma does not know. It promises monotonicity, the 2L bound and the entropy bound, for C ≤ 1/2.
let other: Scheme =
    { Title = "other"
      Rate = None
      Limit = half
      // An explicit stress relaxes at a rate of up to max(d)/2, so up to here it does not overshoot.
      StiffnessLimit = 1.0
      Promised = []
      Waived =
        [ Catalogue.residual.Id, "The scheme's step is not known."
          Catalogue.courant.Id, "Beyond its Courant limit, a broken promise does not accuse the scheme." ]
      PromisesShift = false
      Expense = {| Time = 3.0; Memory = 1.0 |}
      Known = None
      Definition = None
      Origin = None }
    |> keeping [ PointwiseChecks.monotonicity.Id; PointwiseChecks.oscillation.Id; IntegralChecks.entropy.Id ]

/// Those that --scheme names.
let all: Scheme list = [ imexUpwind; thirdOrder; other ]

let internal tryKnown (name: string) : Scheme option =
    all |> List.tryFind (fun scheme -> scheme.IsKnown && scheme.Name = name)

let private own (what: string) (scheme: Scheme) =
    if scheme.IsKnown then
        Input.refuse $"The scheme {scheme.Name} has {what} already; only a scheme of your own can be given any."

    scheme


let private checkInvariant (id: string) =
    if not (List.contains id promisable) then
        Input.refuse $"{Text.excerpt id} is none of the invariants that a scheme can promise: {Text.list promisable}."

/// A scheme of your own under another name.
let named (name: string) (scheme: Scheme) : Scheme =
    if System.String.IsNullOrWhiteSpace name then
        Input.refuse "A scheme's name must not be empty."
    elif (tryKnown name).IsSome then
        Input.refuse $"The name {name} is taken by a scheme that Groma knows."

    { own "a name" scheme with Title = name }

/// Claims an order of convergence.
let ofOrder (order: float) (scheme: Scheme) : Scheme = { scheme with Rate = Some(Input.positive "An order" order) }

/// A scheme of your own that promises exactly these invariants. "shift" promises that it treats all cells alike.
let promising (ids: string list) (scheme: Scheme) : Scheme =
    List.iter checkInvariant ids
    keeping ids (own "its promises" scheme)

/// A scheme of your own that does not promise an invariant, for a reason that the report gives.
let waiving (id: string) (reason: string) (scheme: Scheme) : Scheme =
    checkInvariant id

    { own "its promises" scheme with Waived = scheme.Waived @ [ id, reason ] }
    |> keeping (List.except [ id ] scheme.Promises)

/// A scheme of your own whose promises hold up to this Courant number.
let withCourantLimit (limit: float) (scheme: Scheme) : Scheme =
    { own "a Courant limit" scheme with
        Limit = { half with Largest = Input.positive "A Courant limit" limit } }

/// Generated problems keep dt·max(d)/2 at or below this.
let withStiffness (limit: float) (scheme: Scheme) : Scheme =
    { scheme with StiffnessLimit = Input.positive "A stiffness" limit }

/// The catalogue, in which these invariants count as your own checks if the scheme waives them. So a run fails if one breaks.
let demanding (ids: string list) (scheme: Scheme) : Check list =
    for id in List.except invariants ids do
        Input.refuse $"{Text.excerpt id} is none of the invariants: {Text.list invariants}."

    [ for check in Catalogue.all ->
          if List.contains check.Id ids && not (List.contains check.Id scheme.Promises) then
              // With a fold of its own, it is no longer the catalogue's.
              { check with Source = "user-defined"; Fold = fun memory seen -> check.Fold memory seen }
          else
              check ]

/// A scheme of your own with this definition. One that is built in only lends its name, so the promises are those of other.
let private defined (definition: Definition) (scheme: Scheme) =
    let own = if scheme.IsKnown then { other with Title = $"{scheme.Name}, changed" } else scheme

    { own with
        Definition = Some definition
        Origin = None
        // Another solver need not get through steps so stiff that the plain iteration diverges.
        StiffnessLimit = if own.IsDefined then own.StiffnessLimit else imexUpwind.StiffnessLimit }
    |> keeping own.Promises

let private definitionOf (scheme: Scheme) =
    match scheme.Definition with
    | Some definition -> definition
    | None -> Input.refuse $"The scheme {scheme.Name} has no rate yet. Start from Scheme.ofFormula or Scheme.ofRate."

let internal ofDefinition (name: string) (definition: Definition) : Scheme = defined definition (named name other)

/// Defines a scheme by its name and its rate, a formula as in a scheme file. It has θ = 1, and the promises of other.
let ofFormula (name: string) (rate: string) : Scheme =
    ofDefinition name { Rate = Rate.Formula(Lazy<_>(RateFormula([], rate))); Time = TimeRule.Theta 1.0 }

/// The same with a function, which may be called from several threads.
let ofRate (name: string) (rate: Stencil -> float) : Scheme =
    ofDefinition name { Rate = Rate.Function rate; Time = TimeRule.Theta 1.0 }

/// A definition with another rate. Like the next two, it makes a scheme of your own from a built-in one.
let withRate (rate: Stencil -> float) (scheme: Scheme) : Scheme =
    defined { definitionOf scheme with Rate = Rate.Function rate } scheme

/// A definition whose speed takes the share θ from the new time: 1 is the paper's, 1/2 Crank-Nicolson, and 0 explicit.
let withTheta (theta: float) (scheme: Scheme) : Scheme =
    if not (0.0 <= theta && theta <= 1.0) then
        Input.refuse $"θ must be from 0 to 1, but is {Text.exact theta}."

    defined { definitionOf scheme with Time = TimeRule.Theta theta } scheme

/// A definition that takes explicit stages.
let withStages (stages: Stages) (scheme: Scheme) : Scheme =
    defined { definitionOf scheme with Time = TimeRule.Staged stages } scheme

/// A definition as it is judged when Groma takes its steps.
let internal runByGroma (scheme: Scheme) : Scheme =
    { scheme with
        Promised = scheme.Promised |> List.filter (fun check -> check.Id <> Catalogue.residual.Id)
        Waived =
            (Catalogue.residual.Id, "Groma ran the definition itself, so its residual would show nothing.")
            :: scheme.Waived }
