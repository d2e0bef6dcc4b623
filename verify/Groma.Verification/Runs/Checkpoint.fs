/// The head of a checkpoint, which says what wrote it.
module internal Groma.Verification.Checkpoint

open System.IO
open System.Numerics
open System.Runtime.Intrinsics

type Header =
    {
        Version: int
        /// Whether it was saved with this machine's vectors.
        IsSameWidth: bool
        /// What earlier restarts of the run had to say.
        Notes: string list
        Regularisation: string
        /// The text of a user's definition, and of a model's terms; or else empty.
        Definition: string
    }

let private version = 6

let private vectors () =
    $"{Vector<float>.Count}, {Vector.IsHardwareAccelerated}, {Groma.Solver.WideLanes.IsSupported}, {Vector256.IsHardwareAccelerated}"

/// Version 1 has no header and starts with a length, so later versions start with a negative number.
let writeHeader (writer: BinaryWriter) (notes: string list) (kernel: MeshKernel) (definition: string) : unit =
    writer.Write(-version)
    writer.Write(vectors ())
    Storage.writeList<string> writer writer.Write notes
    writer.Write kernel.Regularisation.Name
    writer.Write definition

let readHeader (reader: BinaryReader) : Header =
    match reader.ReadInt32() with
    | length when length >= 0 ->
        reader.BaseStream.Seek(-4L, SeekOrigin.Current) |> ignore

        { Version = 1
          IsSameWidth = true
          Notes = []
          Regularisation = Regularisation.fejer.Name
          Definition = "" }
    | negated when -negated > version ->
        Input.refuse
            $"The checkpoint is of format {-negated}, from a later release. Leave out --resume to start afresh."
    | negated ->
        let isSameWidth = reader.ReadString() = vectors ()

        let notes = Storage.readList reader reader.ReadString

        { Version = -negated
          IsSameWidth = isSameWidth
          Notes = notes
          Regularisation = if -negated > 3 then reader.ReadString() else Regularisation.fejer.Name
          Definition = if -negated > 4 then reader.ReadString() else "" }

/// Whether a checkpoint holds the tally of a check. Version 1 had no clock, and no initial-data under forcing.
let holds (header: Header) (brief: Brief) (check: Check) : bool =
    match header.Version with
    | version when version > 3 -> true
    | _ when check.Id = PointwiseChecks.velocitySharp.Id -> false
    | 1 when brief.Forcing.IsSome -> check.Id = SchemeChecks.finite.Id || check.Id = Catalogue.residual.Id
    | 1 -> check.Id <> CaseChecks.clock.Id
    | _ -> true
