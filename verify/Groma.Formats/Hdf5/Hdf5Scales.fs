/// Dimension scales, which xarray and netCDF take for coordinates.
module internal Groma.Formats.Hdf5Scales

open PureHDF

/// The file must list a scale before the datasets that use it, and be written by `Hdf5Internals.beginWrite`.
let scale (name: string) (values: float[]) : H5Dataset =
    let dataset = H5Dataset(values)
    dataset.Attributes.["CLASS"] <- Hdf5Internals.shortText "DIMENSION_SCALE"
    dataset.Attributes.["NAME"] <- Hdf5Internals.shortText name
    dataset

/// One scale for each axis. The library cannot write the references back (REFERENCE_LIST), which readers do without.
let attach (scales: H5Dataset list) (dataset: H5Dataset) : H5Dataset =
    dataset.Attributes.["DIMENSION_LIST"] <- [| for scale in scales -> [| H5ObjectReference scale |] |]
    dataset
