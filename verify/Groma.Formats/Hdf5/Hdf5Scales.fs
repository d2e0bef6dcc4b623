namespace Groma.Formats

open System.IO
open PureHDF

/// Dimension scales, which xarray and netCDF take for coordinates. A dataset refers to its scales, and each scale back to it.
[<Sealed>]
type internal Hdf5Scales() =
    // The library refuses references that go in a circle. So those back go to stand-ins, which it is told lie at the datasets' addresses.
    let users = ResizeArray<{| Scale: H5Dataset; Axis: int; Dataset: H5Dataset; StandIn: H5Dataset |}>()

    /// The file must list a scale before the datasets that use it.
    member _.Create(name: string, values: float[]) : H5Dataset =
        let dataset = H5Dataset(values)
        dataset.Attributes.["CLASS"] <- Hdf5Internals.shortText "DIMENSION_SCALE"
        dataset.Attributes.["NAME"] <- Hdf5Internals.shortText name
        dataset

    /// One scale for each axis.
    member _.Attach(scales: H5Dataset list, dataset: H5Dataset) : H5Dataset =
        dataset.Attributes.["DIMENSION_LIST"] <- [| for scale in scales -> [| H5ObjectReference scale |] |]

        for axis, scale in List.indexed scales do
            users.Add {| Scale = scale; Axis = axis; Dataset = dataset; StandIn = H5Dataset([| 0 |]) |}

            scale.Attributes.["REFERENCE_LIST"] <-
                [| for user in users do
                       if obj.ReferenceEquals(user.Scale, scale) then
                           {| dataset = H5ObjectReference user.StandIn; dimension = user.Axis |} |]

        dataset

    /// Writes all of a file but the values of deferred datasets. It does so twice, since the first time gives the addresses.
    member _.BeginWrite(file: H5File, target: Stream, options: H5WriteOptions) : H5NativeWriter =
        let beginWith (addressOf: H5Dataset -> uint64) =
            target.SetLength 0L
            target.Position <- 0L
            Hdf5Internals.beginWrite file target options [ for user in users -> user.StandIn, addressOf user.Dataset ]

        // Any address but 0 will do at first.
        let trial, addresses = beginWith (fun _ -> 1UL)
        trial.Dispose()
        fst (beginWith addresses)
