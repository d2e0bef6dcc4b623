/// Finished jobs on disk, for resuming and for merging shards.
module internal Groma.Verification.JobStore

open System.IO

let write (writer: BinaryWriter) (output: JobOutput) : unit =
    writer.Write(Json.write (Array.ofList output.Runs))
    Codec.write writer (output.Failure, output.Attached, output.Foreign)

    output.Values
    |> Storage.writeList writer (fun (bytes: byte[]) ->
        writer.Write bytes.Length
        writer.Write bytes)

let read (reader: BinaryReader) : JobOutput =
    let runs = Json.read<Judged.Run[]> "a stored job" (reader.ReadString())
    let failure, attached, foreign = Codec.read<string option * string list * ForeignRun list> reader

    { Runs = List.ofArray runs
      Values = Storage.readList reader (fun () -> reader.ReadBytes(reader.ReadInt32()))
      Failure = failure
      Attached = attached
      Foreign = foreign }

let attachment (scratch: string) (name: string) : string = $"{scratch}.{name}"

let save (scratch: string) (output: JobOutput) : unit =
    Storage.writeRecord (scratch + ".done") (fun writer -> write writer output)

/// A job whose files are gone or damaged is not finished; its checkpoint, if any, still is there.
let tryLoad (scratch: string) : JobOutput option =
    if Storage.isWhole (scratch + ".done") then
        Some(Storage.readRecord (scratch + ".done") read)
        |> Option.filter (fun output -> output.Attached |> List.forall (attachment scratch >> File.Exists))
    else
        None
