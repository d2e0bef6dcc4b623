/// groma order: the layouts that other codes print, and the roles of their columns. The numbers are ours.
module Groma.Tests.TableLayoutTests

open Expecto
open Groma.Verification
open Groma.Verification.TableOrders

let private read (change: Request -> Request) (text: string) =
    use box = new Sandbox()
    analyse (change { request (box.Write("table.txt", text)) with AreErrors = true })

let private inPlane (request: Request) = { request with Mesh.Dimension = Some 2 }
let private resolvedBy (given: string) (request: Request) = { request with Mesh.Resolution = Some given }
let private judging (given: string) (request: Request) = { request with Columns = Some given }
let private asValues (request: Request) = { request with AreErrors = false }

/// Each has order 2 in just the columns named.
let private secondOrder =
    [ "diameters of triangles, with no header", id, [ "column 2" ], "0.3536 0.1600\n0.1768 0.0400\n0.0884 0.0100\n"
      "deal.II's log",
      inPlane,
      [ "L2" ],
      "Cycle 1:\n   Number of active cells: 64\n\ncycle cells dofs    L2\n    0    16   25 4.0e-02    -\n    1    64   81 1.0e-02 2.00\nDEAL:CG::Starting value 2.5\n"
      "deal.II's spanning names",
      inPlane,
      [ "H1"; "L2" ],
      "n cells       H1             L2\n     16 8.0e-01    -    - 4.0e-02    -\n     64 2.0e-01 4.00 2.00 1.0e-02 2.00\n"
      "deal.II's LaTeX",
      inPlane,
      [ "L^2-error" ],
      "\\multicolumn{2}{|c|}{n cells} &\n\\multicolumn{2}{|c|}{$L^2$-error}\\\\ \\hline\n0 & 64 & 4e-02 & -\\\\\n1 & 256 & 1e-02 & 2.00\\\\"
      "MFEM's sizes under 1/h",
      id,
      [ "L^2 error" ],
      "DOFs    1/h     L^2 error   L^2 rate\n-----\n25      0.25    0.04        0\n81      0.125   0.01        2\n"
      "MOOSE's postprocessors",
      id,
      [ "error" ],
      "+---+\n| time | error | h |\n+---+\n| 1 | 4e-2 | 0.2 |\n| 2 | 1e-2 | 0.1 |\n+---+\n"
      "Athena's three sides", id, [ "d_L1" ], "# Nx1  Nx2  Nx3  Ncycle  d_L1\n16 8 1 36 0.04\n32 16 1 73 0.01\n"
      "FEniCS's log", id, [ "E" ], "h=2.00E-01 E=4.00E-02 r=1.83\nh=1.00E-01 E=1.00E-02 r=2.00\n"
      "Julia's log", id, [ "L2 error" ], "[ Info: nx = 8, L2 error = 0.04\n[ Info: nx = 16, L2 error = 0.01\n"
      "Castro's fields in rows",
      id,
      [ "ρ"; "T" ],
      "field & $e_{64 \\rightarrow 128}$ & rate & $e_{128\\rightarrow 256}$ \\\\\n$\\rho$ & 4e8 & 2.0 & 1e8 \\\\\n$T$ & 8 & 2.0 & 2 \\\\\n"
      "Castro's multiples of h",
      id,
      [ "density" ],
      "Variable & $e_{4h \\rightarrow 2h}$ & Order & $e_{2h \\rightarrow h}$\\\\\ndensity& \t 4e-4 & 2.0 & 1e-4 \\\\\n"
      "two tables with levels across", id, [ "u"; "v" ], "N,10,20\nu,4,1\nN,10,30\nv,9,1\n"
      "row numbers at the end", id, [ "e" ], "e,h,\n0.16,0.4,0\n0.04,0.2,1\n0.01,0.1,2\n"
      "a title over a commented header", id, [ "u"; "v" ], "Convergence in h\n# h u v\n0.2 4 8\n0.1 1 2\n"
      "a mass that falls like the cells", inPlane, [ "e"; "m" ], "cells,e,m\n16,0.4,0.08\n64,0.1,0.02\n"
      "levels across", id, [ "L2 error" ], "N  10  20  40\nL2 error  0.04  0.01  0.0025\nrate  -  2.0  2.0\n"
      "NASA's zones",
      asValues,
      [ "CD"; "CD" ],
      "variables=\"N\",\"h^2=1/N\",\"h=sqrt(1/N)\",\"CD\"\nzone t=\"A\"\n1600. 6.25e-4 0.025 1.01\n400. 2.5e-3 0.05 1.04\n100. 1e-2 0.1 1.16\nzone, t=\"B\"\n1600. 6.25e-4 0.025 2.01\n400. 2.5e-3 0.05 2.04\n100. 1e-2 0.1 2.16\n"
      "booktabs with two rows of names",
      id,
      [ "L^2 error" ],
      "\\begin{tabular}{@{}rcc@{}}\\toprule\n & \\multicolumn{2}{c}{$L^2$} \\\\ \\cmidrule(lr){2-3}\n$\\Delta x$ & error & rate \\\\ \\midrule\n$2^{-2}$ & $4.0\\times10^{-2}$ & -- \\\\\n$\\frac{1}{8}$ & \\num{1e-2} & 2.00 % last\n\\end{tabular}"
      "a tibble", id, [ "e" ], "# A tibble: 2 × 2\n      h     e\n  <dbl> <dbl>\n1   0.2  0.04\n2   0.1  0.01\n"
      "a named index", id, [ "e" ], "        e  rate\nh\n0.2  0.04   NaN\n0.1  0.01   2.0\n"
      "blank rates and a summary",
      id,
      [ "L2 error"; "max error" ],
      " N  L2 error  order  max error  order\n10   4.0e-02           8.0e-02\n20   1.0e-02   2.00    2.0e-02   2.00\nAverage order 2.00\n"
      "mesh labels alone", inPlane, [ "e" ], "Mesh | e\n--|--\n17 x 9 | 0.16\n33 x 17 | 0.04\n65 x 33 | 0.01\n"
      "nodes beside h", id, [ "e" ], "N,h,e\n11,0.1,0.04\n21,0.05,0.01\n"
      "thousands beside decimal points", inPlane, [ "e" ], "| dofs | e |\n| 400 | 0.04 |\n| 1,600 | 0.01 |\n"
      "costs and settings",
      id,
      [ "e" ],
      "resolution,p,CFL,e,CG iterations,cpu time (s)\n32,2,0.4,4%,9,0.1\n64,2,0.4,1%,19,0.5\n"
      "a mesh that is called reference", id, [ "e" ], "mesh,h,e\ncoarse,0.2,0.04\nreference,0.1,0.01\n"
      "names that only mention a rate",
      id,
      [ "second order"; "strain rate" ],
      "h,second order,strain rate\n0.2,0.4,4\n0.1,0.1,1\n"
      "values that tend to their own order",
      asValues,
      [ "u"; "p" ],
      "h,u,p\n0.4,0.16,2.016\n0.2,0.04,2.004\n0.1,0.01,2.001\n"
      "a shear stress called tau", id, [ "tau" ], "h,tau\n0.2,0.04\n0.1,0.01\n"
      "levels, by a flag", resolvedBy "level=1", [ "e" ], "level e\n0 0.04\n1 0.01\n"
      "any name, by a flag", resolvedBy "width" >> judging "b,2", [ "b"; "a" ], "width,a,b,c\n0.2,4,8,x\n0.1,1,2,7\n"
      "one of two resolutions", resolvedBy "dx", [ "e" ], "dx,dt,e\n1,1,4\n0.5,0.25,1\n" ]

let private refused =
    [ id, "level e\n0 0.04\n1 0.01\n", "--resolution level=1"
      id, "1 1.01\n2 1.04\n4 1.16\n", "--resolution h=1"
      id, "16 0.04\n64 0.01\n", "cells=1"
      id, "resolution,e\n100,0.04\n50,0.01\n", "--resolution h=1"
      id, "10 0.1 0.04\n20 0.05 0.01\n", "no header says"
      // Errors in two norms. Every small number is near one over some whole number, which does not make it a size.
      id, "0.2113 0.0412\n0.1496 0.02065\n0.1058 0.01033\n", "no header says"
      id, "0.0412 0.1\n0.0103 0.05\n0.002575 0.025\n", "--resolution"
      id, "err =\n\n   1.0e-03 *\n\n    0.8000\n    0.2000\n", ":3: this is a factor that MATLAB"
      id, "1.0e+02 *\n\n 0.1600 0.0004\n 0.3200 0.0001\n", ":1: this is a factor that MATLAB"
      id, "1.734e-3 0.04\n4.411e-4 0.01\n", "no header says"
      id, "h,e,work\n0.2,0.04,100\n0.1,0.01,800\n", "--columns"
      id, "dofs,e\n25,0.04\n81,0.01\n", "--dimension 2"
      id, "h,e\n0.2,0.04\n0.1,0.01\n,0.3\n", ":4: in column 'h', the value is missing"
      id, "h,e\n0.2,0.04\n0.1,0.01\noops,0.3\n", ":4: in column 'h'"
      id, "h,e\noops,0.3\n0.2,0.04\n0.1,0.01\n", ":2: in column 'h'"
      id, "h e\n0.2 0.04\n0.1 0.01\nl/20 0.3\n", ":4: in column 'h'"
      id, "h e\n0.2 0.04\n0.1 0.01\nthe third run crashed\n", ":4:"
      id, "mesh,h,e\na,0.2,0.04\nb,0.1,0.01\nreference,#REF!,0.3\n", ":4: in column 'h'"
      id, "h & e \\\\\n0.2 & 0.04 \\\\\n0.1 & 0.01 \\\\\n\\#DIV/0! & 0.3 \\\\\n", ":4: in column 'h'"
      id, "h=0.2 E=0.04\nh=0.1 E=0.01\nh=#DIV/0! E=0.3\n", ":3: in column 'h'"
      id, "h=0.2 E=0.04\nh=0.1 E=0.01\nh=0.05\n", ":3: in column 'E', the value is missing"
      id, "h,u,second order\n0.2,0.04,0.004\n0.1,0.01,\n", "in column 'second order', the value is missing"
      id, "variables=h,e\nzone f=block\n0.2 0.1\n0.04 0.01\n", "DATAPACKING=POINT"
      id, "h e\n0.2 0.04\n0.1 0.01\n\nh e\n0.2 0.04\n0.2 0.01\n", "--table 1"
      judging "f", "h,e\n0.2,0.04\n", "The columns are 1 'h', 2 'e'."
      judging "h", "h,e\n0.2,0.04\n", "which is the resolution"
      (fun request -> { request with Table = Some 2 }), "h,e\n0.2,0.04\n", "holds 1 table"
      id, String.replicate 20_001 "1", "limit of 20,000 characters"
      id, "h,e\n1" + String.replicate 1000 ",1", "limit of 1,000 columns"
      id, String.replicate 101 "h,e\n1,1\n", "more tables than the limit" ]

[<Tests>]
let tests =
    testList
        "table layouts"
        [ for name, change, judged, text in secondOrder do
              test $"{name} gives order 2" {
                  let columns = (read change text).Tables |> List.collect _.Columns
                  equal judged (columns |> List.map _.Name)
                  allNear [ for _ in judged -> 2.0 ] 1e-9 [ for column in columns -> column.Estimate.Order.Value ]
              }

          for k, (change, text, message) in List.indexed refused do
              test $"unclear table {k} is refused with what settles it" {
                  mentions message (refusal (fun () -> read change text))
              }

          test "the notes say what was taken for what, and what was left out" {
              equal
                  [ "The resolution is 'cells', taken as a count over the whole mesh: h = count^(-1/2)."
                    "Taken as errors: 'L2'."
                    "the column 'cycle' (a counter)"
                    "the column 'dofs' (describes the mesh)"
                    "the column 'rate' (a printed rate)"
                    "line 4 'mean,,,,2'" ]
                  (read inPlane "cycle,cells,dofs,L2,rate\n0,16,25,0.04,0\n1,64,81,0.01,2\nmean,,,,2\n"
                   |> fun found -> found.Notes @ found.LeftOut)
          }

          test "an error that stalls or is not finite is judged, whatever its name" {
              let text = "h,e,p,growth rate\n0.2,0.0400,0.300,NaN\n0.1,0.0100,0.300,0.7\n"

              let table =
                  (read (fun request -> { request with Expectation = Expectation.Order(2.0, 0.1) }) text).Tables.Head

              equal [ Verdict.Pass; Verdict.Fail; Verdict.Fail ] (table.Columns |> List.map _.Verdict)
          }

          test "--table reads one of several" {
              let text = "h e\n0.2 0.04\n0.1 0.01\n\nN e\n5 0.08\n10 0.01\n"
              let table = List.exactlyOne (read (fun request -> { request with Table = Some 2 }) text).Tables
              near 3.0 1e-12 table.Columns.Head.Estimate.Order.Value
          } ]
