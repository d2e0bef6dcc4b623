namespace Groma.Verification

open Groma.Solver

/// What replaying the scheme between two stored frames showed.
[<NoEquality; NoComparison>]
type internal Crossing =
    {
        /// The distance of each species from the replay, and its tolerance; none if that decides nothing.
        Mismatch: ((Species -> Located) * float) option
        /// The largest Courant number on the way; zero if nothing was replayed.
        Courant: float
    }

    static member Undecided(courant: float) : Crossing = { Mismatch = None; Courant = courant }

/// What the judge knows about the frames that it will see.
[<NoEquality; NoComparison>]
type internal Brief =
    {
        N: int
        M: int
        L: float
        Kernel: MeshKernel
        Precision: Precision
        Forcing: Forcing option
        /// The symbol that the solver says it uses, at index m2·N + m1.
        Symbol: (unit -> float[]) option
        /// What the first frame should hold, from the case.
        Origin: Prepared option
        /// Whether the solver may have smoothed the data by a rule of its own.
        OwnQuadrature: bool
        Clock: Clock option
        /// How to get from one frame to a later one, for a source whose frames may skip steps.
        Cross: (Frame -> Frame -> Crossing) option
    }

module internal Brief =
    /// With a kernel, and the round-off that goes with it.
    let under (kernel: MeshKernel) (brief: Brief) : Brief =
        { brief with
            Kernel = kernel
            Precision = { brief.Precision with KernelGain = 4.0 * kernel.Peak } }
