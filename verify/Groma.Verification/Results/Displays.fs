/// Numbers that a study shows and does not judge, as results.json holds them.
module internal Groma.Verification.Displays

open System.Text.Json.Serialization

type Bar =
    {
        Label: string
        Value: float
        /// If the value is an upper estimate: the part of it that was measured. The rest is how far that may be off.
        [<JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)>]
        Measured: float option
    }

type Bars =
    { Title: string
      Rows: Bar list }

    /// A length, as a share of the longest bar.
    member this.Share(value: float) : float =
        let size (x: float) = if System.Double.IsFinite x then abs x else 0.0
        if size value = 0.0 then 0.0 else size value / List.max [ for row in this.Rows -> size row.Value ]

/// One number for each row of a listing. What is not known is NaN.
type ListedColumn = { Heading: string; Numbers: float[]; PlusMinus: float[] option }

/// Values against parameters, which no order is asked of.
type Listing =
    {
        Caption: string
        Varied: ListedColumn list
        Measured: ListedColumn list
        /// What the number after ± is.
        Spread: string
        /// Of each row.
        Outcomes: Verdict list
        /// Whether each measured column is drawn against the first varied one.
        IsDrawn: bool
    }
