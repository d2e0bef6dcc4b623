/// The bytes of an object's header that the library stumbles over, and what to show it instead.
module internal Groma.Formats.Hdf5Headers

open System

let private datatype, layout, attribute, continuation = 3uy, 8uy, 12uy, 16uy

/// Places and their new bytes, if a header starts at the address. `read` gives so many bytes from a place.
let patches (read: int64 -> int -> byte[]) (address: int64) : (int64 * byte) list =
    let byteAt (place: int64) = (read place 1).[0]
    let number (place: int64) (size: int) = BitConverter.ToInt64(Array.append (read place size) (Array.zeroCreate 8), 0)

    // HDF5 2 gives Booleans and compounds a new version, and encodes them as in version 3.
    let ofType (place: int64) =
        [ if List.contains (byteAt place >>> 4) [ 4uy; 5uy ] then
              place, 0x30uy ||| (byteAt place &&& 0x0Fuy) ]

    let ofAttribute (message: int64) (body: int64) =
        let kind = body + (if byteAt body = 3uy then 9L else 8L) + number (body + 2L) 2
        let isTypeShared = byteAt (body + 1L) &&& 1uy = 1uy

        if byteAt body = 1uy then []
        elif not isTypeShared then ofType kind
        // JLD2's first type has an attribute of that very type, which the library follows without end. 0 hides it.
        elif number (kind + 2L) 8 = address then [ message, 0uy ]
        else []

    let rec ofMessages (prefix: int64) (start: int64) (length: int64) =
        let next = ref start

        [ while next.Value + prefix < start + length do
              let message, body = next.Value, next.Value + prefix
              let kind, isShared = byteAt message, byteAt (message + 3L) &&& 2uy = 2uy
              next.Value <- body + number (message + 1L) 2

              if kind = datatype then
                  yield! ofType body
              elif kind = attribute && not isShared then
                  yield! ofAttribute message body
              // Version 5 differs only in the index of chunks, which Hdf5Internals allows for.
              elif kind = layout && byteAt body = 5uy then
                  body, 4uy
              elif kind = continuation && number (message + 1L) 2 = 16L then
                  yield! ofMessages prefix (number body 8 + 4L) (number (body + 8L) 8 - 8L) ]

    match read address 6 with
    | [| 'O'B; 'H'B; 'D'B; 'R'B; 2uy; flags |] ->
        let ifSet (bit: int) (size: int64) = if (flags >>> bit) &&& 1uy = 1uy then size else 0L
        let sizePlace, width = address + 6L + ifSet 5 16L + ifSet 4 4L, 1 <<< int (flags &&& 3uy)
        ofMessages (4L + ifSet 2 2L) (sizePlace + int64 width) (number sizePlace width)
    | _ -> []
