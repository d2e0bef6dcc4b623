namespace Groma.Verification

open System
open Groma.Solver

/// How a source saves and restores its whole state.
[<NoEquality; NoComparison>]
type internal SavedState =
    {
        /// Whether it can be saved at the current frame. If not, it will be a few frames on, if asked at each.
        Settle: unit -> bool
        Save: unit -> float[]
        /// Is told whether the state was saved with this machine's vectors, and says whether it goes on bit for bit.
        Restore: float[] -> bool -> bool
    }

/// Why a solver gave no more frames.
type internal Breakdown =
    {
        Cause: string
        /// False if it was never asked, so that nothing is shown either way.
        WasTried: bool
    }

/// Frames, one after another. A frame's arrays stay valid until the next advance but one.
[<NoEquality; NoComparison>]
type internal FrameSource =
    {
        Name: string
        Brief: Brief
        Scheme: Scheme
        Current: unit -> Frame
        IsFinished: unit -> bool
        /// A source that does not know a figure of the report gives NaN.
        Advance: unit -> StepReport
        /// Writes the stress that the solver holds for the current frame.
        ReportStress: (float[] -> unit) option
        /// For a source that runs ahead: the stress as the judge's witness has it, or another one on the source's thread.
        Witnessed: (StressWitness -> StressBuffers -> Witnessed) option
        State: SavedState option
        /// Why its frames show too little of the scheme, given what their consecutive steps did.
        Doubt: Effects -> string option
        /// What a reader should know about it.
        Notes: Remark list
        Breakdown: unit -> Breakdown option
        /// What to add about a run that did not reach its end.
        LastWords: unit -> Remark list
        /// What the scheme has to say of the steps so far.
        SchemeNotes: unit -> Remark list
        /// Threads for the judge, which are the solver's own if it has any.
        Team: WorkerTeam
        Close: unit -> unit
    }

    interface IDisposable with
        member this.Dispose() = this.Close()

module internal FrameSource =
    let brief (prepared: Prepared) (precision: Precision) (symbol: Func<int, int, float[]> option) : Brief =
        let case = prepared.Case

        { N = case.N
          M = case.M
          L = case.L
          Kernel = prepared.Kernel
          Precision = precision
          Forcing = case.Forcing
          Symbol = symbol |> Option.map (fun compute () -> compute.Invoke(case.N, case.M))
          Origin = Some prepared
          OwnQuadrature = false
          Clock = Some prepared.Clock
          Cross = None }
        |> Brief.under prepared.Kernel

    /// A source that tells nothing but its frames, of which the function gives the next.
    let plain
        (name: string)
        (scheme: Scheme)
        (brief: Brief)
        (first: Frame)
        (lastStep: int)
        (next: Frame -> Frame)
        : FrameSource =
        let current = ref first

        { Name = name
          Brief = brief
          Scheme = scheme
          Current = fun () -> current.Value
          IsFinished = fun () -> current.Value.Step = lastStep
          Advance =
            fun () ->
                let before = current.Value
                current.Value <- next before

                StepReport(
                    StepStatus.Solved,
                    current.Value.Step,
                    current.Value.Time,
                    current.Value.Time - before.Time,
                    nan,
                    0,
                    nan
                )
          ReportStress = None
          Witnessed = None
          State = None
          Doubt = Sensitivity.doubt brief.Precision
          Notes = []
          Breakdown = fun () -> None
          LastWords = fun () -> []
          SchemeNotes = fun () -> []
          Team = WorkerTeam.Solo
          Close = ignore }

    /// The same source, whose frames may skip steps. Those are replayed if the scheme is known.
    let crossing (replay: Replay option) (source: FrameSource) : FrameSource =
        { source with
            Brief = { source.Brief with Cross = Some(Promises.cross replay) }
            SchemeNotes =
                fun () ->
                    match replay with
                    | Some replay -> replay.Remarks
                    | None -> []
            Doubt =
                fun effects ->
                    match replay with
                    | Some replay ->
                        replay.Doubt |> Option.orElse (source.Doubt(Sensitivity.larger effects replay.Effects))
                    | None -> source.Doubt effects }
