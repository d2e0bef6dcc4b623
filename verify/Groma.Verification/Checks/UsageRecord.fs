namespace Groma.Verification

open System
open System.IO

/// How much of its room one check has used, at most and over time. An equation uses up its tolerance, which says
/// little, so it counts only when it fails or the check has no inequality.
[<Sealed>]
type internal UsageRecord() =
    // Of the inequalities, then of the equations; −1 before the first.
    let most, clauses = [| -1.0; -1.0 |], [| ""; "" |]
    let inFrame = [| -1.0; -1.0 |]
    let curve = BoundedCurve()
    let exceeds (share: float) (other: float) = not (share <= other || Double.IsNaN other)

    /// 1 for the equations, if there is no inequality or an equation fails by the larger share; else 0.
    let reportedKind (shares: float[]) =
        if shares.[0] < 0.0 || not (shares.[1] <= 1.0) && exceeds shares.[1] shares.[0] then 1 else 0

    member _.Note(claim: inref<Claim>, share: float) : unit =
        let kind = if claim.IsIdentity then 1 else 0

        if exceeds share inFrame.[kind] then inFrame.[kind] <- share

        if exceeds share most.[kind] then
            most.[kind] <- share
            clauses.[kind] <- claim.Clause

    member _.EndFrame(time: float) : unit =
        // A stretch keeps its lowest point, so the share goes in negated.
        curve.Add(time, -inFrame.[reportedKind inFrame])
        inFrame.[0] <- -1.0
        inFrame.[1] <- -1.0

    member _.Most: Judged.Used option =
        let kind = reportedKind most

        if most.[kind] < 0.0 then
            None
        else
            Some { Share = most.[kind]; Clause = clauses.[kind]; IsOfTolerance = kind = 1 }

    member _.ToSeries(name: string) : Series =
        let negated = curve.ToSeries name
        { negated with Y = Array.map abs negated.Y }

    member _.Save(writer: BinaryWriter) : unit =
        Storage.writeFloats writer most
        Storage.writeList<string> writer writer.Write clauses
        curve.Save writer

    member _.Restore(reader: BinaryReader) : unit =
        (Storage.readFloats reader).CopyTo(most, 0)
        Storage.readList reader reader.ReadString |> List.iteri (Array.set clauses)
        curve.Restore reader
