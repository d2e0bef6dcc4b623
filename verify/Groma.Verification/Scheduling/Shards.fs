namespace Groma.Verification

open System.IO

/// What a finished shard hands to the merge.
[<NoEquality; NoComparison>]
type internal ShardRecord =
    { Shard: Shard
      Identity: Identity
      Recipe: string list
      Command: string
      Invocation: Invocation
      Finished: Map<int, JobResult> }

module internal Shards =
    let fileName = "shard.bin"

    /// Each job, the costliest first, goes to the shard with the least work so far.
    let select (shard: Shard) (slots: Slot list) : Slot list =
        let loads = Array.zeroCreate<float>(min shard.Count slots.Length)

        [ for slot in Scheduler.costliestFirst slots do
              let lightest = System.Array.IndexOf(loads, Array.min loads)
              loads.[lightest] <- loads.[lightest] + slot.Job.Cost

              if lightest = shard.Index - 1 then slot ]

    let write (path: string) (record: ShardRecord) : unit =
        Storage.writeRecord path (fun writer ->
            writer.Write record.Shard.Index
            writer.Write record.Shard.Count

            Storage.writeList<string>
                writer
                writer.Write
                [ record.Identity.Build; Json.write { record with Finished = Map.empty } ]

            Map.toList record.Finished
            |> Storage.writeList writer (fun (index: int, result) ->
                writer.Write index
                writer.Write(Result.isOk result)

                match result with
                | Ok output -> JobStore.write writer output
                | Error(cause: string) -> writer.Write cause))

    let private read (folder: string) =
        let path = Path.Combine(folder, fileName)

        if not (File.Exists path) then
            Input.refuse $"{folder}: this is not a finished shard: it has no {fileName}."

        Storage.readRecord path (fun reader ->
            // Every build starts its shards in this way, so that another can tell whose they are.
            reader.ReadInt64() |> ignore
            let texts = Storage.readList reader reader.ReadString

            if texts.Head <> Machine.build () then
                Input.refuse $"{folder}: the shard was run by another build of Groma than this one."

            let result () = if reader.ReadBoolean() then Ok(JobStore.read reader) else Error(reader.ReadString())

            { Json.read<ShardRecord> path texts.[1] with
                Finished = Map(Storage.readList reader (fun () -> reader.ReadInt32(), result ())) })

    /// All shards as one. Missing, duplicate and mismatched ones are refused.
    let gather (folders: string list) : ShardRecord =
        let records = [ for folder in folders -> folder, read folder ]
        let firstFolder, first = records.Head

        for folder, record in records do
            match Plan.difference first.Identity record.Identity with
            | Some what ->
                Input.refuse
                    $"{folder}: the shards do not match: this one is of {what}, or another seed, than {firstFolder}."
            | None -> ()

            if record.Shard.Count <> first.Shard.Count then
                Input.refuse
                    $"{folder}: the shards do not match: this is one of {record.Shard.Count}, but {firstFolder} is one of {first.Shard.Count}."

        for index, holders in records |> List.groupBy (fun (_, record) -> record.Shard.Index) do
            if holders.Length > 1 then
                Input.refuse
                    $"Shard {index}/{first.Shard.Count} is a duplicate: it is in {Text.list (List.map fst holders)}."

        match [ 1 .. first.Shard.Count ] |> List.except [ for _, record in records -> record.Shard.Index ] with
        | [] ->
            { first with
                Finished = Map(records |> List.collect (fun (_, record) -> Map.toList record.Finished)) }
        | missing ->
            Input.refuse
                $"""Shards are missing: {Text.list [ for index in missing -> $"{index}/{first.Shard.Count}" ]}."""
