namespace Groma.Verification

open Groma.Solver

/// The places of a stencil's numbers, and their names in a formula.
module internal StencilInput =
    let names: string list =
        [ "behind3"
          "behind2"
          "behind"
          "ahead"
          "ahead2"
          "ahead3"
          "speed"
          "max_speed"
          "dt"
          "dx"
          "L" ]

    /// The densities come first. The cell ahead has this place, so it is also how many lie behind.
    [<Literal>]
    let Ahead = 3

    [<Literal>]
    let Cells = 6

    [<Literal>]
    let Speed = 6

    [<Literal>]
    let MaxSpeed = 7

    [<Literal>]
    let Dt = 8

    [<Literal>]
    let Dx = 9

    [<Literal>]
    let L = 10

/// What a rate sees at the node i. The cell i lies between the nodes i and i + 1. It is reused, so do not keep it.
[<Sealed>]
type Stencil internal () =
    let inputs = Array.zeroCreate<float> StencilInput.names.Length

    member internal _.Inputs: float[] = inputs

    /// Room for a formula's intermediate values.
    member val internal Registers: float[] = [||] with get, set

    member val internal Place: struct (Species * int) = struct (Species.Plus, 0) with get, set

    member val internal Applied: float = 0.0 with get, set

    /// λ of this species. Where it is positive, the cell ahead is upwind.
    member _.Speed: float = inputs.[StencilInput.Speed]
    /// The density d[i].
    member _.Ahead: float = inputs.[StencilInput.Ahead]
    /// d[i + 1].
    member _.Ahead2: float = inputs.[StencilInput.Ahead + 1]
    /// d[i + 2].
    member _.Ahead3: float = inputs.[StencilInput.Ahead + 2]
    /// d[i − 1].
    member _.Behind: float = inputs.[StencilInput.Ahead - 1]
    /// d[i − 2].
    member _.Behind2: float = inputs.[StencilInput.Ahead - 2]
    /// d[i − 3].
    member _.Behind3: float = inputs.[StencilInput.Ahead - 3]
    /// The largest |λ| on the mesh.
    member _.MaxSpeed: float = inputs.[StencilInput.MaxSpeed]
    /// The length of the step.
    member _.Dt: float = inputs.[StencilInput.Dt]
    /// 1/N.
    member _.Dx: float = inputs.[StencilInput.Dx]
    /// The mean density.
    member _.L: float = inputs.[StencilInput.L]

    /// The species.
    member this.Species: Species =
        let struct (species, _) = this.Place
        species

    /// i, from 0 to N − 1.
    member this.Index: int =
        let struct (_, index) = this.Place
        index

    /// The part of λ that is due to a(t).
    member this.AppliedSpeed: float = GromaBalogh.speed this.Species this.Applied
