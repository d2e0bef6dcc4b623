/// Fields as PDF inline images. TeX only copies those, where a rectangle for each cell would exhaust its memory.
module internal Groma.Reports.Raster

open System
open Groma.Verification
open Groma.Reports.Chart

/// Odd, so that zero is the middle of a signed palette. The one index that is left marks a value that is not finite.
let private shades = 255

let private mostPixels = 256

/// A grey, which neither palette has.
let notFinite: string = "B3B3B3"

let private stops (palette: Palette) =
    match palette with
    | Palette.Viridis -> "4401544828783E498931688E26828E1F9E8935B7796ECE58B5DE2BFDE725"
    | Palette.Signed -> "2166AC67A9CFF7F7F7EF8A62B2182B"
    |> Convert.FromHexString

let private colourTable (palette: Palette) =
    let known = stops palette
    let gaps = known.Length / 3 - 1

    Array.init (3 * shades) (fun k ->
        let along = float (k / 3 * gaps) / float (shades - 1)
        let stop = min (int along) (gaps - 1)
        let channel (stop: int) = float known.[3 * stop + k % 3]
        byte (round (channel stop + (along - float stop) * (channel (stop + 1) - channel stop))))

let private hexLines (bytes: byte[]) =
    [ for start in 0..64 .. bytes.Length - 1 -> Convert.ToHexString(bytes, start, min 64 (bytes.Length - start)) ]

/// The operators that paint the unit square, from the top row down.
let private image (palette: Palette) (width: int) (pixels: byte[]) =
    [ "BI /W "
      + string width
      + " /H "
      + string (pixels.Length / width)
      + " /BPC 8 /F /AHx /CS [/I /RGB 255 <"
      yield! hexLines (colourTable palette)
      notFinite + ">] ID"
      yield! hexLines pixels
      "> EI" ]

let private ordered (nodes: float[]) = nodes |> Array.filter Double.IsFinite |> Array.distinct |> Array.sort

/// From edge to edge of the cells around the nodes.
let span (nodes: float[]) : float * float =
    match ordered nodes with
    | [||] -> 0.0, 1.0
    | [| only |] -> only - 0.5, only + 0.5
    | xs -> xs.[0] - 0.5 * (xs.[1] - xs.[0]), Array.last xs + 0.5 * (Array.last xs - xs.[xs.Length - 2])

/// The node that is nearest to each pixel. Evenly spaced nodes get a pixel each.
let private nearest (nodes: float[]) =
    let xs = ordered nodes
    let low, high = span nodes

    let sampled (count: int) =
        let mutable k = 0
        let picks = Array.zeroCreate count

        for pixel in 0 .. count - 1 do
            let centre = low + (float pixel + 0.5) / float count * (high - low)

            while k + 1 < xs.Length && xs.[k + 1] - centre < centre - xs.[k] do
                k <- k + 1

            picks.[pixel] <- xs.[k]

        picks

    if xs.Length = 0 then
        [| -1 |]
    else
        let plain = sampled (min xs.Length mostPixels)
        (if plain = xs then plain else sampled mostPixels) |> Array.map (fun x -> Array.IndexOf(nodes, x))

/// NaN where the grid has no value.
let valueAt (grid: Grid) (i: int) (j: int) : float =
    if i >= 0 && j >= 0 && j < grid.Values.Length && i < grid.Values.[j].Length then
        grid.Values.[j].[i]
    else
        nan

/// The function takes a value to its fraction of the colour bar.
let field (palette: Palette) (fraction: float -> float) (grid: Grid) : string list =
    let columns, rows = nearest grid.X, Array.rev (nearest grid.Y)

    Array.init (columns.Length * rows.Length) (fun pixel ->
        let along = fraction (valueAt grid columns.[pixel % columns.Length] rows.[pixel / columns.Length])

        if Double.IsNaN along then
            byte shades
        else
            byte (round (Math.Clamp(along, 0.0, 1.0) * float (shades - 1))))
    |> image palette columns.Length

let bar (palette: Palette) : string list = image palette shades (Array.init shades byte)
