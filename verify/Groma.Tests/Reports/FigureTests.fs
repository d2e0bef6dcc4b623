/// The files of figures/. That they compile is for tools/check-latex.sh to show.
module Groma.Tests.FigureTests

open System
open System.Text.RegularExpressions
open Expecto
open Groma.Reports
open Groma.Reports.Chart
open Groma.Verification

let private logarithmic = { linear "e" with Scale = Scale.Logarithmic }

let private curve (name: string) (ys: float[]) = Role.Measured, { Name = name; X = Array.init ys.Length float; Y = ys }

let private linesOn (y: Axis) (curves: (Role * Series) list) : Lines =
    { X = linear "t"; Y = y; Curves = curves; Flags = []; Shaded = None }

let private drawn (lines: Lines) = Figures.latex { Title = "T"; Content = Lines lines }

let private panel (xs: float[]) (ys: float[]) (value: float -> float -> float) : Panel =
    { Grid =
        { Name = "d⁺"
          X = xs
          Y = ys
          Values = [| for y in ys -> [| for x in xs -> value x y |] |] }
      Palette = Palette.Viridis
      Range = 0.0, 254.0
      Cross = None }

let private fields (panels: Panel list) : Chart =
    { Title = "T"; Content = Fields { XLabel = "x1"; YLabel = "x₂"; Panels = panels } }

/// The pixels of each image, from the top row down.
let private images (chart: Chart) =
    [ for found in Regex.Matches(Figures.latex chart, "ID\n([^>]*)> EI") ->
          found.Groups.[1].Value.Replace("\n", "") |> Convert.FromHexString |> Array.map int ]

let private labels (ruler: Ruler.Ruler) = ruler.Ticks |> List.map _.Label

let private extremes =
    [ 0.0; 5e-324; 1e-300; 1e-9; 1.0; 1.0 + 1e-11; 1.0 + 2e-16; 12345.6; 1e300; Double.MaxValue ]

let private axes =
    [ testCase "any two values lie on an axis of modest numbers with two labels or more" (fun () ->
          let values = extremes @ List.map (~-) extremes

          for a, b in List.allPairs values values do
              for axis in [ linear ""; if a > 0.0 && b > 0.0 then logarithmic ] do
                  let ruler = Ruler.create 4 0.05 axis [| a; b; nan; infinity |]
                  holds $"{a}, {b} have labels" (ruler.Ticks.Length >= 2 && ruler.Ticks.Length <= 12)
                  atMost 1e5 (max (abs ruler.Low) (abs ruler.High))
                  near 0.5 0.5 (Ruler.fraction ruler (ruler.PlaceOf a))
                  near 0.5 0.5 (Ruler.fraction ruler (ruler.PlaceOf b)))

      testCase "a logarithmic axis labels decades, however narrow the data" (fun () ->
          equal [ "$10^{-3}$"; "$10^{-2}$" ] (labels (Ruler.create 4 0.0 logarithmic [| 2e-3; 3e-3 |])))

      testCase "the label names the offset and the factor that the places have" (fun () ->
          let ruler = Ruler.create 4 0.0 (linear "mass") [| 1.0; 1.0 + 4e-9 |]
          equal "(mass $-$ $1$) / $10^{-9}$" ruler.Label
          near 3.0 1e-6 (ruler.PlaceOf(1.0 + 3e-9))
          let huge = Ruler.create 4 0.0 (linear "") [| 0.0; 3e300 |]
          equal "value / $10^{300}$" huge.Label
          near 2.0 1e-9 (huge.PlaceOf 2e300))

      testCase "a compressed axis puts its ticks where it puts the values" (fun () ->
          let axis =
              { linear "" with
                  Scale = Scale.Compressed 1e-20
                  Ticks = [ 0.0, "0"; 1e300, "1e300"; -1.0, "-1" ] }

          let ruler = Ruler.create 4 0.0 axis [| 0.0; 1e300 |]
          equal [ "$0$"; "$10^{300}$" ] (labels ruler)
          allNear [ 0.0; 1.0 ] 1e-12 [ for tick in ruler.Ticks -> Ruler.fraction ruler tick.Place ]
          near 0.5 0.01 (Ruler.fraction ruler (ruler.PlaceOf 1e140))) ]

let private curves =
    [ testCase "a long curve is thinned, and keeps its ends, its spikes and its gap" (fun () ->
          let ys =
              Array.init 50_000 (function
                  | 777 -> 9.5
                  | 20_001 -> -7.5
                  | 30_003 -> nan
                  | _ -> 1.0)

          let text = drawn (linesOn (linear "") [ curve "u" ys ])
          atMost 10_000.0 (float text.Length)

          for point in [ "(0,1)"; "(777,9.5)"; "(20001,-7.5)"; "(nan,nan)"; "(49999,1)" ] do
              mentions point text)

      testCase "what a logarithmic axis cannot show leaves a gap, and is counted" (fun () ->
          let text = drawn (linesOn logarithmic [ curve "u" [| 1.0; 0.0; -1.0; 1e-300 |] ])
          mentions "(0,1) (nan,nan) (nan,nan) (3," text
          mentions "not drawn: 2 values" text
          omits "not drawn" (drawn (linesOn (linear "") [ curve "u" [| 1.0; 0.0; -1.0 |] ])))

      testCase "no two curves look alike, and those left out are counted" (fun () ->
          let text = drawn (linesOn (linear "") [ for k in 1..40 -> curve $"c{k}" (Array.create 50 (float k)) ])
          equal 36 (Regex.Matches(text, @"\\addplot\[groma.*\]") |> Seq.distinctBy _.Value |> Seq.length)
          mentions "not drawn: 4 more curves" text)

      testCase "a compressed scale is named, and a first step just after zero starts the axis at zero" (fun () ->
          let y = { linear "" with Scale = Scale.Compressed 1.0; Ticks = [ 0.0, "0"; 10.0, "10" ] }
          let text = drawn (linesOn y [ Role.Measured, { Name = "u"; X = [| 0.01; 1.0 |]; Y = [| 0.0; 1e9 |] } ])
          mentions "asinh" text
          mentions "xmin=0," text)

      testCase "the axis reaches a flag and the stretch that was not run" (fun () ->
          let lines = linesOn (linear "") [ curve "u" [| 1.0; 2.0 |] ]
          let text = drawn { lines with Flags = [ { At = 2.0; Text = "diverged" } ]; Shaded = Some(2.0, 8.0) }

          for part in [ "xmax=8,"; "diverged at ${t}$ = 2"; "not reached" ] do
              mentions part text) ]

let private pictures =
    [ testCase "an oblong field has y upwards, ends its colours at the range, and marks NaN" (fun () ->
          let value (x: float) (y: float) =
              if x + y = 0.0 then nan
              elif x + y = 3.0 then 1e300
              else x + 10.0 * y

          let chart = fields [ panel [| 0.0; 1.0; 2.0 |] [| 0.0; 1.0 |] value ]
          equal [| 10; 11; 254; 255; 1; 2 |] (images chart).Head
          mentions "/W 3 /H 2" (Figures.latex chart)
          mentions "no finite value" (Figures.latex chart)
          mentions "${x}_{1}$" (Figures.latex chart))

      testCase "uneven nodes, in any order, get cells as wide as their spacing" (fun () ->
          let pixels = (images (fields [ panel [| 10.0; 1.0; 0.0 |] [| 0.0 |] (fun x _ -> x) ])).Head
          equal [| 0; 1; 10 |] (Array.distinct pixels)
          allNear [ 1.0; 5.0; 9.0 ] 0.1 [ for _, count in Array.countBy id pixels -> 15.0 * float count / 256.0 ])

      testCase "only neighbours on one scale share a colour bar" (fun () ->
          let one = panel [| 0.0 |] [| 0.0 |] (+)
          let bars (panels: Panel list) = (images (fields panels)).Length - panels.Length
          equal 1 (bars [ one; one; one ])
          equal 3 (bars [ one; { one with Palette = Palette.Signed }; { one with Range = 0.0, 1.0 } ])) ]

let private folder =
    [ testCase "the data have every digit, and names stay text and apart" (fun () ->
          let lines = linesOn logarithmic [ curve "=a,\"b" [| 0.1 + 0.2; -infinity |]; curve "=a,\"b" [| nan |] ]

          equal
              "curve,x,y\n\"'=a,\"\"b\",0,0.30000000000000004\n\"'=a,\"\"b\",1,-Inf\n\"'=a,\"\"b [2]\",0,NaN\n"
              (FigureData.csv { Title = "T"; Content = Lines lines })

          equal
              "panel,x,y,value\n\"d⁺\",1,5,-4\n\"d⁺\",2,5,-3\n"
              (FigureData.csv (fields [ panel [| 1.0; 2.0 |] [| 5.0 |] (-) ])))

      testCase "one document shows every figure and table" (fun () ->
          let files = Figures.files [ "01-t", "L∞" ] [ "a", { fields [] with Title = "5%\n\\x" } ]
          equal [ "figures/a.tex"; "figures/a.csv"; "figures/all.tex" ] (List.map fst files)
          mentions @"\entry{5\% \textbackslash{}x}{figures/a.tex}{./a.tex}" (snd files.[2])
          mentions @"\entry{L$\infty$}{tables/01-t.tex}{../tables/01-t.tex}" (snd files.[2])
          mentions "% 5% \\x\n" (snd files.Head)
          equal [] (Figures.files [] [])) ]

[<Tests>]
let tests = testList "figures" (axes @ curves @ pictures @ folder)
