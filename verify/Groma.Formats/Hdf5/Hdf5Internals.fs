/// What the library knows but keeps to itself. All reflection on it is here.
module internal Groma.Formats.Hdf5Internals

open System
open System.Reflection
open PureHDF
open PureHDF.VOL.Native

let private anyMember = BindingFlags.Instance ||| BindingFlags.Public ||| BindingFlags.NonPublic

let private tryProperty (name: string) (owner: obj) =
    owner.GetType().GetProperty(name, anyMember)
    |> Option.ofObj
    |> Option.bind (fun found -> Option.ofObj (found.GetValue owner))

/// Fails on a name that the library has dropped, so that an update cannot turn a check off.
let private optional (name: string) (owner: obj) =
    Option.ofObj ((nonNull (owner.GetType().GetProperty(name, anyMember))).GetValue owner)

let private property (name: string) (owner: obj) = Option.get (optional name owner)

let private number (name: string) (owner: obj) = Convert.ToInt32(property name owner)

let private call (name: string) (arguments: objnull[]) (owner: obj) =
    (nonNull (owner.GetType().GetMethod(name, anyMember))).Invoke(owner, arguments)

let private hidden (name: string) = nonNull (typeof<NativeDataset>.Assembly.GetType $"PureHDF.VOL.Native.{name}")

let private items (collection: obj) = Seq.cast<obj>(collection :?> Collections.IEnumerable)

/// Where the bits of an integer or a float lie.
type Bits =
    {
        /// 0 is little-endian, and 1 big-endian.
        ByteOrder: int
        Offset: int
        Precision: int
        /// Of a float: the sign's place, the exponent's place, size and bias, and the mantissa's place, size and form.
        FloatFields: int list
    }

let private bitsOf (kind: obj) =
    let flags, fields = property "BitField" kind, Seq.head (items (property "Properties" kind))

    { ByteOrder = number "ByteOrder" flags
      Offset = number "BitOffset" fields
      Precision = number "BitPrecision" fields
      FloatFields =
        [ if number "Class" kind = int H5DataTypeClass.FloatingPoint then
              number "SignLocation" flags

              for name in [ "ExponentLocation"; "ExponentSize"; "ExponentBias"; "MantissaLocation"; "MantissaSize" ] do
                  number name fields

              number "MantissaNormalization" flags ] }

let datasetBits (dataset: NativeDataset) : Bits = bitsOf (property "InternalDataType" dataset)

let attributeBits (attribute: IH5Attribute) : Bits = attribute |> property "Message" |> property "Datatype" |> bitsOf

let attributeBytes (attribute: IH5Attribute) : byte[] =
    let count = attribute.Space.Dimensions |> Array.fold (fun product size -> product * int size) 1

    (attribute |> property "Message" |> property "InputData" :?> Memory<byte>)
        .Slice(0, count * attribute.Type.Size)
        .ToArray()

type Filter = { Id: int; Name: string; Parameters: uint32[] }

/// In the order in which the writer applied them.
let filters (dataset: NativeDataset) : Filter list =
    match optional "InternalFilterPipeline" dataset with
    | None -> []
    | Some pipeline ->
        [ for filter in items (property "FilterDescriptions" pipeline) do
              { Id = number "Identifier" filter
                Name = property "Name" filter :?> string
                Parameters = property "ClientData" filter :?> uint32[] } ]

let hasExternalStorage (dataset: NativeDataset) : bool = (optional "InternalExternalFileList" dataset).IsSome

/// Whether all of the storage was set aside at creation, and not on a write.
let isAllocatedEarly (dataset: NativeDataset) : bool =
    dataset |> property "InternalFillValue" |> number "AllocationTime" = 1

let isNeverFilled (dataset: NativeDataset) : bool = dataset |> property "InternalFillValue" |> number "FillTime" = 1

let fileOf (dataset: NativeDataset) : NativeFile = dataset |> property "Context" |> property "File" :?> NativeFile

/// A soft link, or with a file, an external one.
type Link = { Source: string; File: string option; Target: string }

/// The links that the root group keeps in its header.
let rootLinks (file: NativeFile) : Link list =
    [ for message in file |> property "Header" |> property "HeaderMessages" |> items do
          let data = property "Data" message

          match tryProperty "LinkInfo" data with
          | None -> ()
          | Some link ->
              let text (name: string) = tryProperty name link |> Option.map unbox<string>

              match text "Value" |> Option.orElse (text "FullObjectPath") with
              | None -> ()
              | Some target -> { Source = unbox (property "LinkName" data); File = text "FilePath"; Target = target } ]

/// Layouts before version 3 hold their properties themselves.
let private storageOf (dataset: NativeDataset) =
    let layout = property "InternalDataLayout" dataset
    defaultArg (tryProperty "Properties" layout) layout

let private addressIn (dataset: NativeDataset) (owner: obj) =
    let address = property "Address" owner
    let superblock = dataset |> property "Context" |> property "Superblock"

    if unbox (call "IsUndefinedAddress" [| address |] superblock) then
        None
    else
        Some(unbox<uint64> address)

/// Where contiguous values or the index of chunks start; nowhere, if nothing was ever written.
let address (dataset: NativeDataset) : uint64 option = addressIn dataset (storageOf dataset)

let readBytes (dataset: NativeDataset) (address: uint64) (count: uint64) : byte[] =
    let driver = dataset |> property "Context" |> property "Driver"

    if max address count > Convert.ToUInt64(property "Length" driver) then
        raise (IO.InvalidDataException "It lies past the end of the file.")

    call "SeekRelativeToBaseAddress" [| int64 address |] driver |> ignore
    nonNull (call "ReadBytes" [| Checked.int count |] driver) :?> byte[]

/// How a chunk is found.
type ChunkIndex =
    /// By its coordinates.
    | Tree
    /// By its place in an array that never grows.
    | FixedArray
    | ExtensibleArray

let private indexName (dataset: NativeDataset) =
    tryProperty "IndexingInformation" (storageOf dataset) |> Option.map _.GetType().Name

let chunkIndex (dataset: NativeDataset) : ChunkIndex =
    match indexName dataset with
    | None
    | Some "BTree2IndexingInformation" -> Tree
    | Some "ExtensibleArrayIndexingInformation" -> ExtensibleArray
    | Some _ -> FixedArray

/// Whether chunks that stick out of the dataset were stored without their filters.
let hasUnfilteredEdges (dataset: NativeDataset) : bool =
    tryProperty "Flags" (storageOf dataset)
    |> Option.exists (fun flags -> Convert.ToInt32 flags &&& 1 = 1)

type StoredChunk =
    {
        Address: uint64
        Size: uint64
        /// Bit k is set if the writer skipped filter k.
        Skipped: uint32
    }

/// The bytes that an index gives to a filtered chunk's size: what an entry has besides an address, a mask and coordinates.
let private sizeWidth (dataset: NativeDataset) =
    let header () = readBytes dataset (Option.get (address dataset)) 12UL
    let others = 4 + (dataset |> property "Context" |> property "Superblock" |> number "OffsetsSize")

    match indexName dataset with
    | _ when (filters dataset).IsEmpty -> None
    | Some "BTree2IndexingInformation" -> Some(int (header ()).[10] - others - 8 * int dataset.Space.Rank)
    | Some("FixedArrayIndexingInformation" | "ExtensibleArrayIndexingInformation") -> Some(int (header ()).[6] - others)
    | _ -> None

/// Finds a chunk by its place: in an array's own order, or for a tree, row by row through the dataset's chunks.
let chunkFinder (dataset: NativeDataset) : uint64 -> StoredChunk option =
    // Given the true maximum shape, the library would reorder the places, and crash in doing so.
    let space = nonNull (call "<Clone>$" [||] (property "InternalDataspace" dataset))
    call "set_MaxDimensions" [| dataset.Space.Dimensions |] space |> ignore

    let parts: objnull[] =
        [| space
           for name in [ "DataType"; "DataLayout"; "FillValue"; "FilterPipeline"; "ExternalFileList" ] do
               Option.toObj (optional $"Internal{name}" dataset) |]

    let arguments: objnull[] =
        [| property "Context" dataset
           null
           Activator.CreateInstance(hidden "DatasetInfo", parts)
           H5DatasetAccess()
           H5DatasetCreation() |]

    let index = nonNull ((nonNull ((hidden "H5D_Chunk").GetMethod "Create")).Invoke(null, arguments))
    call "Initialize" [||] index |> ignore

    // The library infers the width from the size of a whole chunk, which is wrong for HDF5 2. So it is told a size that fits.
    match sizeWidth dataset with
    | None -> ()
    | Some width ->
        let set (name: string) (value: obj) = (nonNull ((hidden "H5D_Chunk").GetProperty name)).SetValue(index, value)
        set "ChunkSizeLength" (uint32 width)
        set "ChunkByteSize" (1UL <<< 8 * width - 12)

    fun place ->
        let found = nonNull (call "GetReadChunkInfo" [| place |] index)

        addressIn dataset found
        |> Option.map (fun address ->
            { Address = address
              Size = unbox (property "Size" found)
              Skipped = unbox (property "FilterMask" found) })

/// An attribute of up to 15 characters that `beginWrite` stores at a fixed length, as HDF5's own attributes must be.
let shortText (text: string) : H5Attribute = H5Attribute<IComparable>(text)

/// The library gives all strings of a file one length, so the type of `shortText` is entered in its table of encoders.
/// It takes the given datasets to be written already, at their addresses. The function returned gives the address of any other.
let beginWrite
    (file: H5File)
    (target: IO.Stream)
    (options: H5WriteOptions)
    (placed: (H5Dataset * uint64) list)
    : H5NativeWriter * (H5Dataset -> uint64) =
    let arguments: objnull[] = [| file; target; options; true |]
    let writer = nonNull (Activator.CreateInstance(typeof<H5NativeWriter>, anyMember, null, arguments, null))
    let context = property "Context" writer

    let fixedLength =
        (hidden "DatatypeMessage")
            .GetMethod("GetTypeInfoForFixedLengthString", BindingFlags.Static ||| BindingFlags.NonPublic)

    let key = Activator.CreateInstance(hidden "DatatypeCacheKey", [| box typeof<IComparable>; box 0; null |])
    let encoders = property "TypeToMessageMap" context :?> Collections.IDictionary
    encoders.[nonNull key] <- (nonNull fixedLength).Invoke(null, [| context; 16 |])
    let addresses = property "ObjectToAddressMap" context :?> Collections.IDictionary

    for dataset, address in placed do
        addresses.[dataset] <- address

    (nonNull (typeof<H5NativeWriter>.GetMethod("Write", anyMember, Type.EmptyTypes)))
        .Invoke(writer, BindingFlags.DoNotWrapExceptions, null, [||], null)
    |> ignore

    writer :?> H5NativeWriter, (fun dataset -> unbox<uint64> addresses.[dataset])
