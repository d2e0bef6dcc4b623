#!/usr/bin/env bash
# Compiles under pdfLaTeX every table and figure of an output folder, of a table with awkward names, and of a failing
# run. Run it after `dotnet build`, with Debian's texlive-latex-base and texlive-pictures installed.
set -euo pipefail
shopt -s nullglob

fail() { echo "$*" >&2; exit 1; }

[[ $# == 1 && -d $1 ]] || { echo "Usage: tools/check-latex.sh QUICK_SUITE_FOLDER" >&2; exit 2; }
suite=$(cd "$1" && pwd)
repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# groma CODE WORDS...
groma() {
  local code=0
  dotnet "$repository/verify/Groma.Cli/bin/Groma.Cli.dll" "${@:2}" >groma.log 2>&1 || code=$?
  ((code == $1)) || fail "groma ${*:2}: expected exit $1, but got exit $code after: $(cat groma.log)"
}

# compiles FOLDER FILE; the log and the list of files that were read go to $work/job.*
compiles() {
  (cd "$1" && timeout 600 pdflatex -interaction=batchmode -halt-on-error -no-shell-escape -recorder \
    -output-directory "$work" -jobname job "\\tracinglostchars=1 \\input{$2}" >/dev/null 2>&1) &&
    ! grep -aq '^Missing character' job.log
}

# must_compile FOLDER FILE
must_compile() {
  compiles "$@" || fail "$1/$2 does not compile: $(grep -a -m 3 -B 3 -A 8 '^!\|^Missing character' job.log)"
}

# shows_all FOLDER KIND...: its all.tex compiles and reads every file of each kind, of which there are some.
shows_all() {
  local kind file count
  [[ -f $1/figures/all.tex ]] || fail "$1 has no figures/all.tex."
  must_compile "$1/figures" all.tex
  for kind in "${@:2}"; do
    count=0
    for file in "$1/$kind"/*.tex; do
      [[ $file != */figures/all.tex ]] || continue
      grep -qxF -e "INPUT ./${file##*/}" -e "INPUT ../$kind/${file##*/}" job.fls || fail "all.tex leaves out $file."
      [[ -s ${file%.tex}.csv ]] || fail "$file has no data beside it."
      count=$((count + 1))
    done
    ((count > 0)) || fail "$1 has no $kind."
    echo "${1##*/}: $count $kind"
  done
}

# document PREAMBLE FILE...: writes paper.tex, a paper in two columns.
document() {
  printf '\\documentclass[twocolumn]{article}%s\\begin{document}\n' "$1"
  printf '\\input{%s}\\par\n' "${@:2}"
  printf '\\end{document}\n'
} >paper.tex

echo "-- the check itself can fail"
for wrong in 'L∞' '\char200'; do
  printf 'x %s\n' "$wrong" >wrong.tex
  document '' wrong.tex
  ! compiles . paper.tex || fail "$wrong was let through."
done

echo "-- $suite"
shows_all "$suite" tables figures

echo "-- awkward names"
cat >names.csv <<'TABLE'
N,L∞,‖e‖₂,"5% of a,b=c] & #1",\end{tabular},误差 😀,ρ̄⁺ − Δσ₁₂⁻¹²,Fejér “ą” ~^_{$
8,0.8,0.4,0.2,0.1,0.64,8e-300,8e300
16,0.4,0.2,0.1,0.05,0.16,4e-300,4e300
32,0.2,0.1,0.05,0.025,0.04,2e-300,2e300
TABLE
groma 0 order names.csv --errors --floor 0 --columns 2,3,4,5,6,7,8 --out names
shows_all names tables figures
document '' names/tables/*.tex
must_compile . paper.tex

echo "-- a failing run, also from another folder and in one column"
groma 1 run "$repository/cases/table-1-as-printed.toml" --out failing
shows_all failing figures
rm failing/figures/all.tex
document '\usepackage{pgfplots}' failing/figures/*.tex
must_compile . paper.tex
! grep -a -B 2 '^Overfull \\hbox' job.log || fail "A figure is wider than its column."
