/// Sharing work among the threads of a team.
module internal Groma.Verification.Team

open Groma.Solver

/// Does some work on each item, given the thread's place in the team. On one thread, it allocates nothing.
let inline forEach (team: WorkerTeam) (count: int) ([<InlineIfLambda>] work: int -> int -> unit) : unit =
    if team.Size = 1 then
        for item in 0 .. count - 1 do
            work 0 item
    else
        team.Share(
            count,
            fun part first stop ->
                for item in first .. stop - 1 do
                    work part item
        )
