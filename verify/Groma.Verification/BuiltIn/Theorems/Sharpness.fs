/// How near generated problems come to each bound, and whether searching finds more than drawing at random.
module internal Groma.Verification.Sharpness

let bounds: Check list =
    Catalogue.all
    |> List.filter (fun check ->
        List.contains check.Id ([ "symbol-sharp"; "kernel-bound"; "kernel-gradient" ] @ Scheme.invariants))

/// The largest share of each inequality of each check.
let private atRandom (seed: uint64) (count: int) =
    Work.computeLong $"Random problems, seed {seed}" (3e5 * float count) (fun job ->
        [ for case in Search.problems Solver.builtIn seed count do
              job.Cancellation.ThrowIfCancellationRequested()

              for check in (Run.check Catalogue.all case).Checks do
                  for used in check.Shares -> (check.Id, used.Clause), used.Share ]
        |> List.groupBy fst
        |> List.map (fun (key, shares) -> key, Norm.max (List.map snd shares))
        |> Map)

let study (seed: uint64) (count: int) : Study =
    Work.together {
        let! searched = Work.all [ for check in bounds -> Search.closest check Solver.builtIn seed count ]
        and! drawn = Work.all [ for k in 1UL .. 10UL -> atRandom (seed + k) count ]
        let byChance (key: string * string) = Norm.max [ for found in drawn -> Map.find key found ]
        let found = List.zip bounds searched

        let shares =
            [ for check, closest in found do
                  for clause, share in closest.Shares -> check.Id, clause, share ]

        return
            Evidence.all
                [ Evidence.bars
                      "The largest share of each bound that was found"
                      [ for id, clause, share in shares -> $"{id}: {clause}", share ]
                  for check, closest in found do
                      if System.Double.IsNaN closest.Share then
                          Evidence.withId check.Id closest.Evidence

                      if check.Id = "oscillation-sharp" then
                          Evidence.near "The search attains oscillation-sharp" closest.Share 1.0 1e-9
                          |> Evidence.withId "oscillation-attained"
                  for id, clause, share in shares do
                      let chance = byChance (id, clause)

                      if chance < 0.999 then
                          Evidence.finding
                              { Claim = $"{id}: {clause}"
                                Value = share
                                Verdict = Verdict.NotApplicable
                                Detail = $"ten times as many random problems reach {Text.digits 6 chance}" }
                          |> Evidence.withId $"{id}/{clause}" ]
    }
    |> Study.define "How sharp the bounds are"
    |> Study.describe
        $"For each check, a search over {Text.whole count} generated problems. A share of 1 attains the bound; a small one shows only that these problems stay far from it."
