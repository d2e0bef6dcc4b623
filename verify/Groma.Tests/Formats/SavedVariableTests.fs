module Groma.Tests.SavedVariableTests

open System
open System.IO
open Expecto
open Groma.Verification

let private saved (name: string) = fixture $"trajectories/programs/{name}"

let private content (path: string) =
    use trajectory = Trajectory.read path
    let frames = Array.init trajectory.Times.Length (trajectory.Frame Trajectory.plainLayout)

    (trajectory.M, trajectory.L),
    [ for frame in frames -> frame.Step, frame.Time, frame.AppliedStress, frame.Plus, frame.Minus ]

[<Tests>]
let tests =
    testList
        "Saved variables"
        [ for name in [ "octave.h5"; "matlab.mat"; "hdf5-2.h5" ] do
              test $"{name} gives the numbers of right.h5" {
                  equal (content (fixture "trajectories/right.h5")) (content (saved name))
                  holds "The flag is read" (using (Trajectory.read (saved name)) _.HasUnequalSteps)
              }

          test "a bit field is a flag" {
              holds "It is set" (using (Trajectory.read (saved "bit-flag.h5")) _.HasUnequalSteps)
          }

          test "JLD2's arrays are read beside a range" {
              let last = ArrayFile.read (saved "range.jld2") "rho_plus" (Some -1)
              equal last (ArrayFile.read (saved "misnamed.jld2") "plus" (Some -1))
              // As h5py reads it.
              equal -0.3670811266851584 last.[3].[5]
          }

          for name, variable, cause in
              [ "range.jld2", "t", "collect(range)"
                "misnamed.jld2", "rho_plus", "'plus'"
                "list.jld2", "rho_plus", "stack(list)" ] do
              test $"{name} is refused with its cause as initial data" {
                  mentions cause (refusal (fun () -> ArrayFile.read (saved name) variable None))
              }

          test "a single frame has no axis of frames, and a float32 L keeps its precision" {
              let field = [| 1.0; 3.0; 2.0; 4.0 |]
              equal ((1, 0.1), [ 0, 0.0, 2.0, field, field ]) (content (saved "octave-one-frame.h5"))
              equal Floats.singleEpsilon (using (Trajectory.read (saved "octave-one-frame.h5")) _.TimeEpsilon)
          }

          test "an attribute holds beside a rounded copy, or a matrix of its name" {
              equal (1, 1.0 / 3.0) (fst (content (saved "agreeing.h5")))
              holds "h5py's True is a flag" (using (Trajectory.read (saved "agreeing.h5")) _.HasUnequalSteps)
          }

          for name in [ "format-text.h5"; "format-number.h5" ] do
              test $"the writer's own attribute in {name} is left alone" { equal (1, 0.5) (fst (content (saved name))) }

          inSandbox "Groma's own file is held to its format" (fun box ->
              let bytes = File.ReadAllBytes(fixture "format-1/trajectory.h5")
              // The name is followed by a type of 12 bytes, a scalar space of 4, and the value.
              let place = MemoryExtensions.IndexOf(ReadOnlySpan bytes, ReadOnlySpan "format\000"B) + 7 + 12 + 4
              equal 1uy bytes.[place]
              File.WriteAllBytes(box.Path "later.h5", Array.updateAt place 2uy bytes)
              mentions "has format 2" (refusal (fun () -> content (box.Path "later.h5"))))

          for name, cause in
              [ "disagreeing.h5", "the attribute L is 0.25, but the variable L is 0.5"
                "matrix.h5", "M must be one number, but has shape [2, 2]"
                "text.mat", "L is text"
                "octave-text.h5", "L is text"
                "empty.mat", "step is empty"
                "frame-first.mat", "the last in MATLAB"
                "range.jld2", "collect(range)"
                "misnamed.jld2", "the dataset rho_plus is missing. The file has: "
                "list.jld2", "stack(list)"
                "hdf5-2-linked.h5", "leave out libver"
                "hdf5-2-nested.h5", "leave out libver"
                "../../arrays/old.mat", "save -v7.3" ] do
              test $"{name} is refused with its cause" { mentions cause (refusal (fun () -> content (saved name))) } ]
