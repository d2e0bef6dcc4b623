"""Reads a trajectory with h5py and writes it again as another program would: copy_trajectory.py SOURCE TARGET."""

import sys

import h5py

with h5py.File(sys.argv[1]) as source, h5py.File(sys.argv[2], "w") as target:
    for name in ("M", "L"):
        target.attrs[name] = source.attrs[name]
    for name in ("t", "a", "step", "rho_plus", "rho_minus"):
        target.create_dataset(name, data=source[name][:], compression="gzip")
