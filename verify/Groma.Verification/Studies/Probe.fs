namespace Groma.Verification

open Groma.Solver

/// One measurement on a run in progress.
[<NoEquality; NoComparison>]
type internal Gauge =
    {
        Recorder: Recorder
        /// Whether the run may end.
        IsEnough: unit -> bool
        /// What it measured, encoded. It is given the run's time series.
        Finish: Timeline -> byte[]
    }

/// A probe on one case: gauges to start, and how to read what they stored.
[<NoEquality; NoComparison>]
type internal Mounted<'T> =
    {
        Gauges: (Prepared -> Gauge) list
        Read: Judged.Run -> byte[] list -> 'T
        /// Whether it measures against a trusted solution.
        HasTruth: bool
    }

/// What to measure on a run. Make one with the functions of the Probe module.
[<Sealed>]
type Probe<'T> internal (mount: Outline -> Mounted<'T>) =
    member internal _.Mount(outline: Outline) : Mounted<'T> = mount outline

/// Making and combining probes. What a probe measures is stored, so it must be plain data: see Work.compute.
[<RequireQualifiedAccess>]
module Probe =
    /// A gauge whose whole memory is one value, which checkpoints carry.
    let private stoppingGauge
        (isEnough: 'Memory -> bool)
        (initial: 'Memory)
        (start: Prepared -> ('Memory -> Frame -> Frame -> bool -> 'Memory) * ('Memory -> 'T))
        : Mounted<'T> =
        Codec.require<'Memory> "a probe"

        let create (prepared: Prepared) =
            // A copy, since runs on several threads share the initial value.
            let memory = ref (Codec.decode<'Memory>(Codec.encode initial))
            let record, finish = start prepared

            { Recorder =
                { Record = fun before frame isLast -> memory.Value <- record memory.Value before frame isLast
                  Save = fun writer -> Codec.write writer memory.Value
                  Restore = fun reader -> memory.Value <- Codec.read<'Memory> reader }
              IsEnough = fun () -> isEnough memory.Value
              Finish = fun _ -> Codec.encode (finish memory.Value) }

        { Gauges = [ create ]
          Read = fun _ stored -> Codec.decode<'T> stored.Head
          HasTruth = false }

    let private gauge initial start = stoppingGauge (fun _ -> false) initial start

    /// A straight line across steps that a solver left out would be taken for its error.
    let private requireNoGap (needed: string) (before: Frame) (frame: Frame) =
        if frame.Step > before.Step + 1 then
            Input.refuse
                $"The study measures {needed}, but the solver left out the frames between steps {before.Step} and {frame.Step}. Let it write every step."

    /// Measures the reconstruction at ascending times. At a time that the run never reached, every field is NaN.
    let private sampling (times: float[]) (measure: int -> State -> 'T) : Mounted<'T list> =
        gauge (0, []) (fun prepared ->
            let stateOf, n = State.ofFrame prepared, prepared.Case.N

            let next (count: int, measured: 'T list) (step: int) (plus: float[]) (minus: float[]) =
                let time = times.[count]

                count + 1,
                measure count (stateOf (Frame(step, time, prepared.Clock.Applied time, n, plus, minus))) :: measured

            let rec record (memory: int * 'T list) (before: Frame) (frame: Frame) (isLast: bool) =
                if fst memory < times.Length && times.[fst memory] <= frame.Time then
                    let time = times.[fst memory]

                    if min (time - before.Time) (frame.Time - time) > 4.0 * Floats.epsilon * frame.Time then
                        requireNoGap $"at t = {Text.number time}" before frame

                    let between = Recorder.between before frame time
                    record (next memory frame.Step between.Plus between.Minus) before frame isLast
                else
                    memory

            let rec finish (memory: int * 'T list) =
                if fst memory < times.Length then
                    finish (next memory 0 (Array.create (n * n) nan) (Array.create (n * n) nan))
                else
                    List.rev (snd memory)

            record, finish)

    /// Changes the result. The function is applied when the study is concluded, and may return anything.
    let map (change: 'T -> 'U) (probe: Probe<'T>) : Probe<'U> =
        Probe(fun outline ->
            let mounted = probe.Mount outline

            { Gauges = mounted.Gauges
              HasTruth = mounted.HasTruth
              Read = fun run stored -> change (mounted.Read run stored) })

    /// Both, on one run.
    let zip (first: Probe<'T>) (second: Probe<'U>) : Probe<'T * 'U> =
        Probe(fun outline ->
            let a, b = first.Mount outline, second.Mount outline

            { Gauges = a.Gauges @ b.Gauges
              HasTruth = a.HasTruth || b.HasTruth
              Read =
                fun run stored ->
                    let ofFirst, ofSecond = List.splitAt a.Gauges.Length stored
                    a.Read run ofFirst, b.Read run ofSecond })

    /// A probe that depends on the case, such as on its end time.
    let forCase (choose: Case -> Probe<'T>) : Probe<'T> = Probe(fun outline -> (choose outline.Case).Mount outline)

    /// The run's own result: its verdict, steps, Courant number and round-off.
    let result: Probe<RunResult> =
        Probe(fun _ -> { Gauges = []; HasTruth = false; Read = fun run _ -> Views.ofRun run })

    /// Something of the run's time series, with the run's result.
    let internal ofTimeline (measure: Timeline -> 'T) : Probe<Judged.Run * 'T> =
        let create (_: Prepared) =
            { Recorder = { Record = (fun _ _ _ -> ()); Save = ignore; Restore = ignore }
              IsEnough = fun () -> false
              Finish = measure >> Codec.encode }

        Probe(fun _ ->
            { Gauges = [ create ]
              HasTruth = false
              Read = fun run stored -> run, Codec.decode<'T> stored.Head })

    /// Measures at ascending times. Between two steps, the state is linear in t.
    let atTimes (times: float list) (measure: State -> 'T) : Probe<'T list> =
        Probe(fun outline -> sampling (Truth.checkedTimes outline.Case times) (fun _ -> measure))

    /// Measures at the end time.
    let atEnd (measure: State -> 'T) : Probe<'T> = forCase (fun case -> atTimes [ case.End ] measure |> map List.head)

    /// Folds over the first frame and every step, in constant memory.
    let fold (step: 'T -> State -> 'T) (initial: 'T) : Probe<'T> =
        Probe(fun _ ->
            gauge initial (fun prepared ->
                let stateOf = State.ofFrame prepared

                let record (memory: 'T) (before: Frame) (frame: Frame) (_: bool) =
                    requireNoGap "every step" before frame
                    step memory (stateOf (Recorder.between frame frame frame.Time))

                record, id))

    /// Measures the first frame and every step, and keeps it all. For millions of steps, use fold or atTimes.
    let everyStep (measure: State -> 'T) : Probe<'T list> =
        fold (fun measured state -> measure state :: measured) [] |> map List.rev

    /// Ends the run at the first frame that meets a condition, and measures there; none if the run reached its end without.
    /// Other probes on the same run see NaN at the times that it did not reach.
    let stopWhen (condition: State -> bool) (measure: State -> 'T) : Probe<'T option> =
        Probe(fun _ ->
            stoppingGauge Option.isSome None (fun prepared ->
                let stateOf = State.ofFrame prepared

                let record (_: 'T option) (before: Frame) (frame: Frame) (_: bool) =
                    requireNoGap "every step" before frame

                    Some(stateOf (Recorder.between frame frame frame.Time))
                    |> Option.filter condition
                    |> Option.map measure

                record, id))

    let internal withTruth (probe: Probe<'T>) : Probe<'T> =
        Probe(fun outline -> { probe.Mount outline with HasTruth = true })

    /// Measures at ascending times, beside a trusted solution. Runs that have the same one share its computation.
    let against (truth: Truth) (times: float list) (measure: TrueState -> State -> 'T) : Probe<'T list> =
        let solved =
            Truth.sharing truth (fun posed ->
                let solve = Truth.solver truth posed
                lazy ((solve (Truth.checkedTimes posed.Case times)).States))

        Probe(fun outline ->
            let states = solved outline
            sampling (Truth.checkedTimes outline.Case times) (fun index -> measure states.Value.[index]))
        |> withTruth

    /// The errors at some times from 0 on. The first carry what is known of the truth itself.
    let private errorsAt (times: Case -> float[]) (measuring: TrueState -> State -> Errors) (truth: Truth) =
        let prepared =
            Truth.sharing truth (fun posed ->
                let states, ownError = ErrorNorms.prepare (times posed.Case) truth posed

                lazy (Array.map measuring states.Value),
                fun first -> ErrorNorms.withReferenceError ownError.Value states.Value.[0] first)

        Probe(fun outline ->
            let measures, withReference = prepared outline

            sampling (times outline.Case) (fun index state ->
                let found = measures.Value.[index]state
                if index = 0 then withReference state found else found))
        |> withTruth

    /// The errors of the Q1 reconstruction against a trusted solution, at the worst of 24 times, on one lattice of
    /// 127×127 points for all meshes. The reconstruction caps their order at 2, and that of the densities at 1.
    let errors (truth: Truth) : Probe<Errors> =
        errorsAt
            Truth.sampledTimes
            (fun state -> let target = ErrorNorms.target state in ErrorNorms.measure target)
            truth
        |> map (List.reduce ErrorNorms.worse)

    /// The errors of the nodal values and of the cells' mean densities at the end time, which can show any order.
    let nodalErrors (truth: Truth) : Probe<Errors> =
        errorsAt (fun case -> [| 0.0; case.End |]) ErrorNorms.atNodes truth
        |> map (fun found -> { found.[1] with OfReference = found.[0].OfReference; AtStart = found.[0].AtStart })
