/// The tolerances that several built-in studies share.
module internal Groma.Verification.StudyTolerance

/// Half a unit in the last place of a figure that was given to three decimals.
let threeDecimals: float = 5e-4

/// The same for twelve decimals.
let twelveDecimals: float = 5e-13

/// The same for four significant digits: 5e-7 for 1.929e-3.
let fourDigits (figure: float) : float = 5e-4 * 10.0 ** floor (log10 figure)

/// The most that a reference may be off, beside an error that is measured against it. With meshes that halve, 1% moves an order
/// by 0.014.
let ofReference (error: float) : float = error / 100.0

/// The window of an order that five norms must all show on coarse meshes. It is a choice: wider than the usual 0.1, and still far
/// from the next half order.
let wideWindow: float = 0.15

/// The share of the error bars that must hold. They are estimates, so a few miss: docs/orders.md has the measured shares.
let leastCoverage: float = 0.99
