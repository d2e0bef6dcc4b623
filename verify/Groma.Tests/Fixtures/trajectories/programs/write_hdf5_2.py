"""Writes the files in HDF5 2's latest format. Run it with an h5py that is built on HDF5 2, such as conda-forge's."""

import os
from pathlib import Path

import h5py
import numpy as np

assert h5py.version.hdf5_version_tuple[0] >= 2
os.chdir(Path(__file__).parent)
# Each kind of index: a single chunk, a fixed array, an extensible one and a tree.
STORAGE = dict(t=dict(chunks=(9,)), a=dict(chunks=(2,)), rho_plus=dict(chunks=(1, 8, 8), maxshape=(None, 10, 10)),
               rho_minus=dict(chunks=(2, 5, 8), maxshape=(None, None, None)))

with h5py.File("../right.h5") as right, h5py.File("hdf5-2.h5", "w", libver="latest") as file:
    file.attrs.update(right.attrs)
    for key, storage in STORAGE.items():
        file.create_dataset(key, data=right[key], compression="gzip", **storage)
    file.attrs.update(unequal_steps=True, unrelated=1j)
    file["third_order"] = False

with h5py.File("hdf5-2-linked.h5", "w") as file:
    file.attrs.update(M=8, L=1.0)
    file.update({key: h5py.ExternalLink("hdf5-2.h5", key) for key in STORAGE})

with h5py.File("hdf5-2-nested.h5", "w", libver="latest") as file:
    file.attrs["options"] = np.zeros((), [("verbose", bool)])

with h5py.File("../../answers/h5py.h5") as plain, h5py.File("../../answers/hdf5-2.h5", "w", libver="latest") as file:
    for key in plain:
        file.create_dataset(key, data=plain[key], compression="gzip", chunks=(1, 3, 3))
