module Groma.Tests.ArrayFileTests

open System
open System.IO
open Expecto
open Groma.Verification

let private read (name: string) (frame: int option) = ArrayFile.read (fixture $"arrays/{name}") "rho" frame

/// What Fixtures/arrays/write.py puts into a frame.
let private frameOf (frame: int) =
    Array.init 2 (fun j -> Array.init 3 (fun i -> float (100 * frame + 10 * j + i) + 0.25))

let private ofBytes (box: Sandbox) (bytes: byte[]) (frame: int option) =
    File.WriteAllBytes(box.Path "array", bytes)
    ArrayFile.read (box.Path "array") "rho" frame

let private ofText (box: Sandbox) (text: string) = ofBytes box (Text.Encoding.UTF8.GetBytes text) None

let private npy (kind: string) (isFortran: bool) (shape: int list) (values: byte[]) =
    let header =
        $"{{'descr': '{kind}', 'fortran_order': {isFortran}, 'shape': ({Text.list (List.map string shape)}), }}\n"

    Array.concat
        [ Npy.signature
          [| 1uy; 0uy; byte header.Length; 0uy |]
          Text.Encoding.ASCII.GetBytes header
          values ]

let private pick (random: Random) (choices: 'T list) = choices.[random.Next choices.Length]

let private binary =
    [ for name in
          [ "plain.npy"
            "big-single-fortran.npy"
            "version-2.npy"
            "version-3.npy"
            "savetxt.txt"
            "savetxt.csv"
            "ascii.txt"
            "tabs.txt"
            "octave.txt"
            "csvwrite.csv"
            "octave.h5" ] do
          test $"{name} gives its rows, and has no frames" {
              equal (frameOf 0) (read name None)
              mentions "Leave out frame" (refusal (fun () -> read name (Some 0)))
          }

      inSandbox "whole numbers of every width keep their sign" (fun box ->
          for width in [ 1; 2; 4; 8 ] do
              let allOnes (kind: string) =
                  ofBytes box (npy $"<{kind}{width}" false [ 1; 1 ] (Array.create width 255uy)) None

              equal [| [| -1.0 |] |] (allOnes "i")
              equal [| [| 256.0 ** float width - 1.0 |] |] (allOnes "u"))

      for name in [ "frames.npy"; "frames-fortran.npy"; "frames.h5" ] do
          test $"{name} gives the frame that is asked for" {
              for frame in -4 .. 3 do
                  equal (frameOf ((frame + 4) % 4)) (read name (Some frame))

              mentions "frame = 0 is the first, and frame = -1 the last" (refusal (fun () -> read name None))

              for frame in [ 4; -5; Int32.MinValue ] do
                  mentions "from -4 to 3" (refusal (fun () -> read name (Some frame)))
          }

      test "integers keep their sign" {
          equal (frameOf 0 |> Array.map (Array.map ((*) -4.0))) (read "integers.npy" None)
      }

      test "a dataset is found by its path, and an unwritten frame is refused" {
          let dataset name frame = ArrayFile.read (fixture "arrays/frames.h5") name frame
          equal (frameOf 0) (dataset "group/single" None)
          equal (frameOf 1) (dataset "cut" (Some 1))
          mentions "never to have been written" (refusal (fun () -> dataset "cut" (Some -1)))
          mentions "The file has: 'cut', 'group', 'rho'" (refusal (fun () -> dataset "rho_plus" None))
      }

      for name, cause in
          [ "complex.npy", "array.real"
            "objects.npy", "Python objects"
            "records.npy", "one field"
            "vector.npy", "but has [3]"
            "nan.npy", "row 2, column 3 is NaN"
            "archive.npz", "numpy.save"
            "old.mat", "save -v7.3"
            "two-variables.txt", "several of Octave's variables"
            "absent.npy", "no such file" ] do
          test $"{name} is refused with its cause" {
              let message = refusal (fun () -> read name None)
              mentions $"{name}: " message
              mentions cause message
          }

      inSandbox "a .npy file is refused if it is cut anywhere, too long, or too large" (fun box ->
          let bytes = File.ReadAllBytes(fixture "arrays/plain.npy")

          for length in Npy.signature.Length .. bytes.Length - 1 do
              mentions "cut off" (refusal (fun () -> ofBytes box (Array.take length bytes) None))

          mentions "Save one array" (refusal (fun () -> ofBytes box (Array.append bytes bytes) None))
          mentions "limit of 8,192" (refusal (fun () -> ofBytes box (npy "<f8" false [ 8193; 8193 ] [||]) None)))

      inSandbox "generated .npy files read back" (fun box ->
          let random = Random 1

          for _ in 1..200 do
              let frames, rows, columns = random.Next(1, 4), random.Next(1, 6), random.Next(1, 6)
              let values = Array3D.init frames rows columns (fun _ _ _ -> random.Next(-30_000, 30_000))
              let order, isFortran, frame = pick random [ "<"; ">" ], pick random [ true; false ], random.Next frames

              let kind, encode =
                  pick
                      random
                      [ "f8", (fun (x: int) -> BitConverter.GetBytes(float x))
                        "f4", (fun x -> BitConverter.GetBytes(float32 x))
                        "i8", (fun x -> BitConverter.GetBytes(int64 x))
                        "i4", (fun x -> BitConverter.GetBytes(int32 x))
                        "i2", (fun x -> BitConverter.GetBytes(int16 x)) ]

              let bytes =
                  List.allPairs [ 0 .. frames - 1 ] (List.allPairs [ 0 .. rows - 1 ] [ 0 .. columns - 1 ])
                  |> List.sortBy (fun (f, (j, i)) -> if isFortran then i, j, f else f, j, i)
                  |> List.map (fun (f, (j, i)) -> encode values.[f, j, i] |> if order = ">" then Array.rev else id)
                  |> Array.concat

              ofBytes box (npy (order + kind) isFortran [ frames; rows; columns ] bytes) (Some frame)
              |> equal (Array.init rows (fun j -> Array.init columns (fun i -> float values.[frame, j, i])))) ]

/// An array in one of the ways that programs write it.
let private spelled (random: Random) (rows: float[][]) =
    let separator = pick random [ ","; ", "; ";"; "\t"; " "; "    " ]
    let mark = if separator.Contains ',' then "." else pick random [ "."; "," ]
    let letter, quote = pick random [ "e"; "E"; "D" ], pick random [ ""; ""; "\"" ]
    let hasHeader, hasIndex = pick random [ true; false ], pick random [ true; false ]
    let ending = pick random [ ""; separator ]
    let number (value: float) = (Text.exact value).Replace("e", letter).Replace(".", mark)
    let line (cells: string list) = String.Join(separator, [ for cell in cells -> quote + cell + quote ]) + ending

    let labelled (label: string) (cells: string list) = line (if hasIndex then label :: cells else cells)
    let header = labelled "" (List.init rows.[0].Length (fun i -> $"V{i + 1}"))

    let body =
        [ for j, row in Array.indexed rows ->
              labelled (if hasHeader then string j else $"r{j}") (List.map number (List.ofArray row)) ]

    String.concat
        "\n"
        (pick random [ ""; "# rho, at t = 0; by rows"; "% rho" ]
         :: (if hasHeader then header :: body else body))

let private text =
    [ for writer, content in
          [ "pandas", ",0,1\n0,1.5,-2\n1,0.003,4\n"
            "pandas with a named index", "j,0,1\n0,1.5,-2\n1,0.003,4\n"
            "a printed data frame", "       0  1\n0    1.5 -2\n1  0.003  4\n"
            "write.csv", "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",0.003,4\n"
            "write.csv2", "\"\";\"V1\";\"V2\"\n\"1\";1,5;-2\n\"2\";0,003;4\n"
            "write.table", "\"V1\" \"V2\"\n\"1\" 1.5 -2\n\"2\" 0.003 4\n"
            "a spreadsheet", "sep=;\n1,5;\u22122;;\n3,00E-03;4;;\n;;;\n"
            "quoted decimal commas", "\"1,5\",-2\n\"0,003\",4\n"
            "Fortran", "  0.15D+01 -0.2+001 # first\n  3.0d-3  4.\n" ] do
          inSandbox $"the text of {writer} is read" (fun box ->
              equal [| [| 1.5; -2.0 |]; [| 0.003; 4.0 |] |] (ofText box content))

      for content, cause in
          [ "0,1\n1.5,2.5\n3.5,4.5", "first row counts from 0 to 1"
            "0,1,2\n1.5,2.5,1.5\n3.5,4.5,1.5", "first row counts from 0 to 2"
            "X,V1,V2\n1,1.5,2\n2,3.5,4", "first column counts from 1 to 2"
            "x,y,rho\n0,0,1.5\n0.5,0,2", "'x' and 'y' seem to be different quantities"
            "x2,V1,V2\n0,3,1.5\n0.5,4,2", "no coordinates"
            ",5,7\n3,1.5,2\n4,3.5,4", "row 1, column 1 is empty"
            "NaN,NaN\n1,2\n3,4", "row 1, column 1 is 'NaN'"
            "NA,2\nNA,4", "row 1, column 1 is 'NA'"
            "5,2\n#N/A,4\n3,4", ":2: row 2, column 1 is '#N/A'"
            "5,2\n,\n3,4", "row 2, column 1 is empty"
            "# a\n5\t\t2\n3\t4\t1", ":2: row 1, column 2 is empty"
            "5 2\n3 1e999", "row 2, column 2 is '1e999'"
            "5 2\n3", ":2: the row has 1 value, but that of line 1 has 2"
            "1,234\t5\n2,500\t7", "group thousands"
            "1,5;2.5\n3;4", "one decimal mark"
            "# nothing\n", "holds no numbers"
            String.replicate 8193 "5\n", "limit of 8,192"
            String.replicate 9000 "5,", "limit of 8,192" ] do
          inSandbox $"{Text.excerpt content} is refused" (fun box ->
              mentions cause (refusal (fun () -> ofText box content)))

      inSandbox "whole numbers that happen to count are data in a square array" (fun box ->
          equal [| [| 0.0; 1.0 |]; [| 1.0; 0.0 |] |] (ofText box "0,1\n1,0"))

      inSandbox "generated text reads back, in any encoding and locale" (fun box ->
          let random = Random 2

          for _ in 1..300 do
              let columns = random.Next(2, 6)
              let value _ = (random.NextDouble() - 0.5) * pown 10.0 (random.Next(-20, 20))
              let rows = Array.init (random.Next(2, 6)) (fun _ -> Array.init columns value)
              let content = spelled random rows
              let _, bytes = pick random (encodings content)
              Expect.equal (inGerman (fun () -> ofBytes box bytes None)) rows content) ]

[<Tests>]
let tests = testList "Array files" (binary @ text)
