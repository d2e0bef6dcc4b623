#!/usr/bin/env bash
# Runs the test and the download that `groma init --ci` writes: green only when all was shown. Run it after `dotnet build`.
# shellcheck source=tools/expect.sh
source "$(dirname "$0")/expect.sh"
mkdir calls "my solver" runner
export TMPDIR=$work/calls OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
unset GROMA

mock groma <<<"exec timeout 300 dotnet '$repository/verify/Groma.Cli/bin/Groma.Cli.dll' \"\$@\""
guard() { /usr/bin/python3 -m pytest -p no:cacheprovider "my solver/test_groma.py"; }
groma init --solvers --ci "my solver" >/dev/null

echo "-- the workflow's download"
sed -n '/run: |/,/GITHUB_ENV/s/^          //p' "my solver/.github/workflows/groma.yml" >download.sh
mkdir groma-1.0-linux-x64 && cp mocks/groma groma-1.0-linux-x64 && tar -czf groma.tar.gz groma-1.0-linux-x64
export RUNNER_TEMP=$work/runner GITHUB_ENV=$work/variables
GROMA_ARCHIVE='' expect 1 'Set GROMA_ARCHIVE' bash -e download.sh
GROMA_ARCHIVE=groma.tar.gz bash -e download.sh && test -x runner/groma/groma && rm -r runner/* variables
GROMA_ARCHIVE=file://$work/groma.tar.gz bash -e download.sh

echo "-- nothing shown"
GROMA=./absent expect 1 'absent was not found' guard
GROMA=true expect 1 'conform did not pass (exit code 0)' guard
for mark in skip xfail; do
  echo "def pytest_collection_modifyitems(items): items[0].add_marker('$mark')" >"my solver/conftest.py"
  GROMA=true expect 1 'guard was skipped' guard
done
rm "my solver/conftest.py"
expect 1 'no baseline' guard

echo "-- with a baseline"
(cd "my solver" && eval "$(grep -m 1 -o 'groma accept .*' ../log)" >/dev/null)
GROMA=$(sed 's/^GROMA=//' variables) expect 0 '1 passed' guard

# The results of conform stay as they are here, which saves running it.
mock compare-only <<<"if [[ \$1 == conform ]]; then echo PASS; else groma \"\$@\"; fi"
baseline="my solver/reports/baseline/results.json"
mv "$baseline" accepted.json
: >"$baseline"
GROMA=compare-only expect 1 'no baseline' guard
echo '{}' >"$baseline"
GROMA=compare-only expect 1 'compare did not pass' guard
mv accepted.json "$baseline"

echo "-- the guard of orders"
orders() { /usr/bin/python3 "my solver/guard_orders.py"; }
cp "my solver/heat.py" heat.py
GROMA=true expect 1 'groma order did not pass' orders
echo 'raise SystemExit(3)' >>"my solver/heat.py"
expect 1 'ended with exit code 3' orders
sed 's|END / steps|END / (steps + n)|' heat.py >"my solver/heat.py"
expect 1 'groma order did not pass' orders

echo "-- changed solvers"
cp "my solver/solver.py" right.py
sed 's/plus, minus, t\[n\] - t/plus, minus, t[n] + t/' right.py >"my solver/solver.py"
expect 1 'conform did not pass (exit code 1)' guard

# Leaving frames out of a long run is allowed, but some checks then no longer apply.
cat >thinning.txt <<'PYTHON'
        if len(t) > 2000:
            out["step"] = np.arange(0, len(t), 2)
            for name in ("rho_plus", "rho_minus"):
                out[name] = out.pop(name)[::2]
PYTHON
sed '/all_plus\[n\], all_minus\[n\] =/r thinning.txt' right.py >"my solver/solver.py"
expect 1 'compare did not pass (exit code 1)' guard
