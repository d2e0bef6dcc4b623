module Groma.Tests.Hdf5Tests

open System
open System.IO
open System.Runtime.InteropServices
open System.Security.Cryptography
open Expecto
open Groma.Verification

let private sample name = fixture $"trajectories/{name}.h5"

/// Files that h5py wrote, and what it read from them. tools/check_hdf5.py points this at many more.
let private storage =
    Environment.GetEnvironmentVariable "GROMA_HDF5_FILES"
    |> Option.ofObj
    |> Option.defaultValue (fixture "trajectories/storage")

/// The hash of every number of a file, in the order that tools/check_hdf5.py uses.
let private digest (path: string) =
    use trajectory = Trajectory.read path
    use hash = IncrementalHash.CreateHash HashAlgorithmName.SHA256
    let add (values: float[]) = hash.AppendData(MemoryMarshal.AsBytes(ReadOnlySpan values))

    List.iter
        add
        [ [| float trajectory.M; trajectory.L |]
          trajectory.Times
          trajectory.Applied
          Array.map float trajectory.Steps ]

    for k in 0 .. trajectory.Times.Length - 1 do
        let frame = trajectory.Frame Trajectory.plainLayout k
        List.iter add [ frame.Plus; frame.Minus ]

    Convert.ToHexStringLower(hash.GetHashAndReset())

[<Tests>]
let againstH5py =
    testList
        "HDF5 against h5py"
        [ for line in File.ReadLines(Path.Combine(storage, "expected.tsv")) do
              match line.Split '\t' with
              | [| name; "read"; hash |] ->
                  test $"{name} gives the same numbers" { equal hash (digest (Path.Combine(storage, $"{name}.h5"))) }
              | [| name; "refused"; cause |] ->
                  test $"{name} is refused with its cause" {
                      let message = refusal (fun () -> digest (Path.Combine(storage, $"{name}.h5")))
                      mentions $"{name}.h5: " message
                      mentions cause message
                      omits "\n" message
                  }
              | _ -> failwith $"expected.tsv has a bad line: {line}" ]

[<Tests>]
let tests =
    testList
        "HDF5 audits"
        [ for name in [ "fletcher32"; "wide-maxshape" ] do
              inSandbox $"a right solver passes in {name}" (fun box ->
                  equal (digest (sample "right")) (digest (sample name))
                  mentions "PASS" (groma box 0 [ "audit"; sample name ]))

          for name, cause in
              [ "scale-offset", "lossy storage (the scale-offset filter)"
                "packed", "lossy storage (packed"
                "unwritten", "rho_plus was created, but never written" ] do
              inSandbox $"the file {name} exits 2" (fun box -> mentions cause (groma box 2 [ "audit"; sample name ]))

          inSandbox "a frame missing from the middle of a run exits 2" (fun box ->
              let bytes = File.ReadAllBytes(sample "right")
              use right = Trajectory.read (sample "right")
              let frame = MemoryMarshal.AsBytes(ReadOnlySpan (right.Frame Trajectory.plainLayout 4).Minus).ToArray()
              Array.fill bytes (MemoryExtensions.IndexOf(ReadOnlySpan bytes, ReadOnlySpan frame)) frame.Length 0uy
              File.WriteAllBytes(box.Path "hole.h5", bytes)
              mentions "frame 4 of rho_minus is all zero" (groma box 2 [ "audit"; "hole.h5" ]))

          for stress in [ "0"; "1" ] do
              inSandbox $"slow: our own run from zero fields passes, with a stress of {stress}" (fun box ->
                  let case =
                      $"[model]\nL = 1\nM = 2\nstress = \"{stress}\"\n[initial]\nplus = \"0\"\nminus = \"0\"\n"
                      + "[mesh]\nN = 4\n[time]\nend = 0.01\nsteps = 4\n[output]\nevery = 1\n"

                  groma box 0 [ "run"; box.Write("case.toml", case); "--out"; "out" ] |> ignore
                  mentions "PASS" (groma box 0 [ "audit"; "out/trajectory.h5" ])) ]
