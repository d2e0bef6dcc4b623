/// Richardson's extrapolation: if φ(h) = φ₀ + C hᵖ, and h was last divided by r, then φ₀ − φ_fine = (φ_fine − φ_coarse)/(rᵖ − 1).
/// Every limit and error bar from successive levels rests on this, with these margins.
module internal Groma.Verification.Richardson

/// The factor of safety on an error where three levels bear out the order: that of the GCI in Celik et al. (2008).
let safety: float = 1.25

/// The factor where they do not, after Oberkampf and Roy, Verification and Validation in Scientific Computing (2010).
let wideSafety: float = 3.0

/// The lowest order that an error bar is made with, from the same book: the estimate grows without bound as p tends to 0.
let lowestOrder: float = 0.5

/// What is left of the way to the limit after a last change of this size. At order 2 with r = 2, a third of it.
let remainder (ratio: float) (order: float) (lastChange: float) : float = lastChange / (ratio ** order - 1.0)

/// Spectral solutions can converge faster than any power, but a difference can also be small by chance. So no order above
/// this is believed, and no difference below what it leaves of the one before.
let private highestOrder = 4.0

/// The error of the last of three levels from the two changes between them. No order is known, so it takes the wide factor of
/// safety.
let errorAtUnknownOrder (ratio: float) (earlier: float) (later: float) : float =
    let observed = if later = 0.0 then highestOrder else log (earlier / later) / log ratio
    let order = System.Math.Clamp(observed, lowestOrder, highestOrder)
    remainder ratio order (wideSafety * max later (earlier / ratio ** highestOrder))

/// The limit of each value, from the last two levels.
let limit (ratio: float) (order: float) (coarse: float[]) (fine: float[]) : float[] =
    let share = remainder ratio order 1.0
    Array.map2 (fun before after -> after + share * (after - before)) coarse fine
