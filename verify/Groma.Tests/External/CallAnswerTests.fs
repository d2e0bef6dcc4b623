/// The files of a call: IN as Groma writes it, and OUT as other programs do.
module Groma.Tests.CallAnswerTests

open System.IO
open System.Threading
open Expecto
open PureHDF
open Groma.Verification

/// ρ⁺ at a step, in every fixture of the folder answers.
let private plusAt n step = onNodes n (fun i j -> float (1 + 100 * step + 10 * j + i))

let internal questionOf (n: int) (steps: int) : Question =
    { M = 1
      L = 0.5
      N = n
      Regularisation = Regularisation.none
      Terms = ModelTerms.plain
      Times = Array.init (steps + 1) (fun k -> 0.25 * float k)
      Applied = Array.zeroCreate (steps + 1)
      AppliedMid = Array.create steps 0.125
      Plus = plusAt n 0
      Minus = Array.map (~-) (plusAt n 0)
      Forcing = None }

let internal question = questionOf 3 3

let answerFile (name: string) : string = fixture $"answers/{name}.h5"

let private shaped (shape: int list) (values: float[]) : obj =
    H5Dataset<float[]>(values, fileDims = Array.ofList (List.map uint64 shape))

let private fields shape (plus: float[]) =
    [ "rho_plus", shaped shape plus; "rho_minus", shaped shape (Array.map (~-) plus) ]

let private framesAt n (steps: int list) = Array.collect (plusAt n) (Array.ofList steps)

let private frames (steps: int list) = fields [ steps.Length; 3; 3 ] (framesAt 3 steps)

let private numbered (steps: float list) = ("step", Array.ofList steps :> obj) :: frames [ 0 .. steps.Length - 1 ]

let private written (box: Sandbox) (datasets: (string * obj) list) =
    let file = H5File()

    for name, dataset in datasets do
        file.[name] <- dataset

    file.Write(box.Path "out.h5")
    box.Path "out.h5"

let private withAnswer path question (check: Answer -> unit) =
    match Answer.read path question with
    | Ok(answer, file) -> using file (fun _ -> check answer)
    | Error cause -> failtest cause

let private holdsFrames n (steps: int list) (answer: Answer) =
    equal steps (List.ofArray answer.Steps)

    for frame, step in List.indexed steps do
        equal (plusAt n step, Array.map (~-) (plusAt n step)) (answer.Fields frame)

let private isRefused (part: string) question (path: string) =
    match Answer.read path question with
    | Ok(_, file) -> using file (fun _ -> failtest "The file was accepted.")
    | Error cause ->
        mentions part cause
        omits path cause
        omits "Audit" cause

let private accepted =
    [ for name, n, steps, epsilon in
          [ "h5py", 3, [ 0..3 ], Floats.epsilon
            "h5py-sparse", 3, [ 0; 2; 3 ], Floats.singleEpsilon
            "h5py-like-mat", 3, [ 0..3 ], Floats.epsilon
            "hdf5-2", 3, [ 0..3 ], Floats.epsilon
            "octave-plain", 3, [ 0..3 ], Floats.epsilon
            "octave-range", 3, [ 0; 3 ], Floats.singleEpsilon
            "octave-from-one", 3, [ 0..3 ], Floats.epsilon
            "octave-one-node", 1, [ 0..3 ], Floats.epsilon ] do
          test $"{name} is read" {
              withAnswer (answerFile name) (questionOf n 3) (fun answer ->
                  holdsFrames n steps answer
                  equal epsilon answer.FieldEpsilon)
          }

      for shape in [ [ 4 ]; [ 1; 4 ]; [ 4; 1 ]; [ 4; 1; 1 ] ] do
          inSandbox $"one node may have the shape %A{shape}" (fun box ->
              let path = written box (fields shape (framesAt 1 [ 0..3 ]))
              withAnswer path (questionOf 1 3) (holdsFrames 1 [ 0..3 ]))

      inSandbox "NaN is left for the judge, in the first frame too" (fun box ->
          withAnswer (written box (fields [ 4; 3; 3 ] (Array.create 36 nan))) question (fun answer ->
              for frame in 0..3 do
                  holds "NaN is read" (Array.forall System.Double.IsNaN (fst (answer.Fields frame)))))

      inSandbox "uniform densities may stay at zero over a step in which the stress reverses" (fun box ->
          let zeros = Array.zeroCreate<float>
          let atRest = { questionOf 3 1 with Applied = [| -1.0; 1.0 |]; Plus = zeros 9; Minus = zeros 9 }
          let path = written box [ for name in [ "rho_plus"; "rho_minus" ] -> name, shaped [ 2; 3; 3 ] (zeros 18) ]
          withAnswer path atRest (fun answer -> equal (zeros 9, zeros 9) (answer.Fields 1)))

      test "a caller may overwrite the fields that it gets" {
          for name, n in [ "h5py", 3; "octave-one-node", 1 ] do
              withAnswer (answerFile name) (questionOf n 3) (fun answer ->
                  (fst (answer.Fields 1)).[0] <- 0.0
                  holdsFrames n [ 0..3 ] answer)
      } ]

let private framesLast count = Array.init (9 * count) (fun k -> (plusAt 3 (k % count)).[k / count])

let private refused =
    [ for name, cause in
          [ "h5py-untouched", "rho_plus was created, but never written"
            "h5py-stopped", "frame 2 of rho_plus is all zero"
            "h5py-no-last-chunk", "frame 3 of rho_plus was never written"
            "octave-complex", "rho_plus holds complex numbers"
            "octave-cell", "step is not a dataset"
            "octave-empty", "rho_plus is empty" ] do
          test $"{name} is refused" { isRefused cause question (answerFile name) }

      for name, n, cause in
          [ "programs/misnamed.jld2", 16, "it has no dataset rho_plus, but "
            "programs/list.jld2", 16, "stack(list)"
            "programs/hdf5-2-linked.h5", 10, "leave out libver"
            "storage/szip.h5", 5, "Write plain datasets"
            "storage/not-closed.h5", 5, "close the file" ] do
          test $"{name} is refused as OUT" { isRefused cause (questionOf n 12) (fixture $"trajectories/{name}") }

      let transposed = onNodes 3 (fun i j -> (plusAt 3 0).[3 * i + j])

      for name, datasets, cause in
          [ "no rho_minus", List.take 1 (frames [ 0..3 ]), "no dataset rho_minus, but 'rho_plus'"
            "frames last", fields [ 3; 3; 4 ] (framesLast 4), "has [3, 3, 4]: the frame comes first in Python"
            "another mesh", fields [ 4; 2; 2 ] (framesAt 2 [ 0..3 ]), "must have shape [F, 3, 3]"
            "flat frames", fields [ 4; 9 ] (framesAt 3 [ 0..3 ]), "but has [4, 9]"
            "unlike fields", [ (frames [ 0..3 ]).[0]; (frames [ 0..2 ]).[1] ], "but rho_minus has [3, 3, 3]"
            "no first frame", frames [ 1..3 ], "the first frame, as given in IN, counts too"
            "a step too many", frames [ 0..4 ], "it has 5 frames, but 3 steps make 4"
            "only the end", fields [ 3; 3 ] (plusAt 3 3), "add a dataset step"
            "too few numbers", (numbered [ 0; 3 ]).Head :: frames [ 0..2 ], "step has 2 values"
            "a step twice", numbered [ 0; 1; 1; 3 ], "goes from 1 to 1"
            "half a step", numbered [ 0; 1.5; 3 ], "goes from 0 to 1.5"
            "a step that is NaN", numbered [ 0; nan; 3 ], "goes from 0 to NaN"
            "an early end", numbered [ 0; 2 ], "runs from 0 to 2"
            "a late start", numbered [ 1; 3 ], "runs from 1 to 3"
            "a late end", numbered [ 0; 4 ], "runs from 0 to 4"
            "integers", [ "rho_plus", Array.create 36 1 :> obj ], "32-bit integers"
            "the last frame in every place", frames [ 3; 3; 3; 3 ], "store a copy"
            "swapped axes", fields [ 4; 3; 3 ] (Array.collect id (Array.create 4 transposed)), "it is transposed"
            "swapped species", fields [ 4; 3; 3 ] (Array.map (~-) (framesAt 3 [ 0..3 ])), "the other species" ] do
          inSandbox $"OUT with {name} is refused" (fun box -> isRefused cause question (written box datasets))

      inSandbox "frames last are noticed where the shape fits" (fun box ->
          isRefused "the frame comes first" (questionOf 3 2) (written box (fields [ 3; 3; 3 ] (framesLast 3))))

      inSandbox "a file that is cut off, empty or of another format is refused" (fun box ->
          File.WriteAllBytes(box.Path "cut", Array.take 2100 (File.ReadAllBytes(answerFile "h5py")))
          isRefused "cut off" question (box.Path "cut")
          isRefused "is empty" question (box.Write("empty", ""))
          isRefused "save -v7.3" question (box.Write("old", "MATLAB 5.0 MAT-file")))

      test "a missing frame in the middle is refused when it is read" {
          withAnswer (answerFile "h5py-no-middle-chunk") question (fun answer ->
              equal (plusAt 3 1) (fst (answer.Fields 1))
              mentions "frame 2 of rho_plus was never written" (refusal (fun () -> answer.Fields 2)))
      } ]

let internal forced (source: float -> float -> float -> float) (question: Question) : Question =
    { question with
        Forcing = Some(Groma.Solver.Forcing(source, fun t x1 x2 -> -source t x1 x2)) }

let private given =
    [ inSandbox "IN holds the formula of an extra stress" (fun box ->
          let terms = ModelTerms.withExtraStress "0.2*sin(2*pi*x1)" ModelTerms.plain
          Question.write CancellationToken.None (box.Path "in.h5") { question with Terms = terms }
          use file = Hdf5File.openFile (box.Path "in.h5")
          equal (Some "0.2*sin(2*pi*x1)") (Hdf5.text file "extra_stress"))

      inSandbox "IN holds the protocol's datasets, plain and contiguous" (fun box ->
          let path = box.Path "in.h5"
          Question.write CancellationToken.None path question
          use file = Hdf5File.openFile path

          let expected =
              [ "L", "[]", [| 0.5 |]
                "M", "[]", [| 1.0 |]
                "a", "[4]", question.Applied
                "a_mid", "[3]", question.AppliedMid
                "rho_minus", "[3, 3]", question.Minus
                "rho_plus", "[3, 3]", question.Plus
                "symbol", "[3, 3]", Regularisation.none.Symbol(3, 1)
                "t", "[4]", question.Times
                "viscosity", "[]", [| 0.0 |] ]

          equal [ for name, _, _ in expected -> name ] (List.sort [ for child in file.Children() -> child.Name ])

          for name, shape, values in expected do
              let dataset = (Hdf5.dataset path file name).Value
              equal (shape, values) (Hdf5.shape dataset, Hdf5Storage.reader path name dataset None)
              equal H5DataLayoutClass.Contiguous dataset.Layout.Class
              equal (name = "M") (dataset.Type.Class = H5DataTypeClass.FixedPoint))

      inSandbox "a forced IN holds the forcing at the time levels and between them" (fun box ->
          let path, source = box.Path "in.h5", fun t x1 x2 -> 100.0 * t + x1 + 10.0 * x2
          Question.write CancellationToken.None path (forced source { question with Times = [| 0.0; 1.0; 3.0; 7.0 |] })
          use file = Hdf5File.openFile path

          for ending, times in [ "", [ 0.0; 1.0; 3.0; 7.0 ]; "_mid", [ 0.5; 2.0; 5.0 ] ] do
              for name, sign in [ $"forcing_plus{ending}", 1.0; $"forcing_minus{ending}", -1.0 ] do
                  let dataset = (Hdf5.dataset path file name).Value
                  let at t = onNodes 3 (fun i j -> sign * source t (float i / 3.0) (float j / 3.0))

                  equal
                      ($"[{times.Length}, 3, 3]", Array.collect at (Array.ofList times))
                      (Hdf5.shape dataset, Hdf5Storage.reader path name dataset None))

      inSandbox "a forcing that is not finite is refused, and no solver is blamed" (fun box ->
          let singular = forced (fun t _ _ -> 1.0 / (t - 0.125)) question

          mentions
              "forcing_plus_mid is not at t = 0.125"
              (refusal (fun () -> Question.write CancellationToken.None (box.Path "in.h5") singular)))

      test "under forcing, frames of zeros may be right" {
          let path = answerFile "h5py-stopped"
          equal true (Result.isError (Answer.read path question))
          withAnswer path (forced (fun _ _ _ -> 1.0) question) ignore
      }

      test "a problem beyond the limits is refused" {
          let sized n steps = { question with N = n; Times = Array.zeroCreate (steps + 1) }
          Question.checkSize (sized 8192 999_999)
          mentions "N = 8193" (refusal (fun () -> Question.checkSize (sized 8193 1)))
          mentions "1,000,000 steps" (refusal (fun () -> Question.checkSize (sized 1 1_000_000)))
          mentions "336 GB" (refusal (fun () -> Question.checkSize (forced (fun _ _ _ -> 0.0) (sized 1024 10_000))))
      } ]

[<Tests>]
let tests = testList "call files" (accepted @ refused @ given)
