/// What a chart shows, apart from how it is drawn. The page draws it with Plotly, and `figures/` with pgfplots.
module internal Groma.Reports.Chart

open Groma.Verification

[<RequireQualifiedAccess>]
type Scale =
    | Linear
    | Logarithmic
    /// asinh(y / unit): for a blow-up, which would flatten everything before it. Such an axis has ticks of its own.
    | Compressed of unit: float

/// Places on an axis are in the data's units, whatever its scale.
type Axis =
    {
        Label: string
        Scale: Scale
        Range: (float * float) option
        /// The only places that are labelled; with none, the drawing chooses.
        Ticks: (float * string) list
    }

[<RequireQualifiedAccess>]
type Role =
    /// Each gets the next colour, dash and marker.
    | Measured
    /// A slope or a bound to compare with: thin, grey and dotted.
    | Guide
    /// Upright strokes with gaps between them: thin, dark and solid.
    | ErrorBars

/// A remark in red, at a vertical line.
type Flag = { At: float; Text: string }

/// A value that is not finite leaves a gap, and has a flag.
type Lines =
    {
        X: Axis
        Y: Axis
        Curves: (Role * Series) list
        Flags: Flag list
        /// The stretch of x that a run did not reach.
        Shaded: (float * float) option
    }

[<RequireQualifiedAccess>]
type Palette =
    | Viridis
    /// Blue through white to red, for a range that is symmetric about zero.
    | Signed

type Panel =
    {
        Grid: Grid
        Palette: Palette
        Range: float * float
        /// The point (x, y) at which a check failed.
        Cross: (float * float) option
    }

/// Square panels in a row. Neighbours with the same palette and range share a colour bar.
type Fields = { XLabel: string; YLabel: string; Panels: Panel list }

type Content =
    | Lines of Lines
    | Fields of Fields

type Chart = { Title: string; Content: Content }

let linear (label: string) : Axis = { Label = label; Scale = Scale.Linear; Range = None; Ticks = [] }

/// The colours are from Okabe and Ito's palette for colour-blind readers.
let colours: string list = [ "0072B2"; "D55E00"; "009E73"; "CC79A7"; "E69F00"; "56B4E9" ]

/// A curve with more points than this is drawn without markers.
let mostMarkers = 30
