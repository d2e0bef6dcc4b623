"""Writes right.h5 again with M and L as variables. Octave writes its own files; MATLAB's are imitated.

The .jld2 files are not made here: JLD2 0.6.5 wrote them, under Julia 1.12.5.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np

os.chdir(Path(__file__).parent)
with h5py.File("../right.h5") as file:
    RIGHT = {**{key: file[key][:] for key in file}, **file.attrs, "step": np.arange(9)}
# Enough for a file that is only to be opened.
TINY = dict(M=1, L=0.5, t=[0.0, 1.0], a=[1.0, 2.0], rho_plus=np.ones((2, 3, 3)), rho_minus=np.ones((2, 3, 3)))


def plain(name: str, variables: dict, **attributes) -> None:
    with h5py.File(f"{name}.h5", "w", libver="latest") as file:
        file.attrs.update(attributes)
        file.update(variables)


def matlab(name: str, variables: dict) -> None:
    """Doubles of at least two dimensions: small ones compact, and others in gzipped chunks."""
    with h5py.File(f"{name}.mat", "w", userblock_size=512) as file:
        for key, value in variables.items():
            array, marks = np.atleast_2d(value), dict(MATLAB_class=np.bytes_("double"))
            if isinstance(value, str):
                array, marks = np.uint16([[ord(letter) for letter in value]]), dict(MATLAB_class=np.bytes_("char"), MATLAB_int_decode=2)
            elif isinstance(value, bool):
                array, marks = np.uint8(array), dict(MATLAB_class=np.bytes_("logical"), MATLAB_int_decode=1)
            elif array.size == 0:
                array, marks = np.uint64([0, 0]), dict(marks, MATLAB_empty=np.uint8(1))
            else:
                array = array.astype(float)
            if array.nbytes < 4096:
                options = dict(dcpl=h5py.h5p.create(h5py.h5p.DATASET_CREATE))
                options["dcpl"].set_layout(h5py.h5d.COMPACT)
            else:
                options = dict(chunks=(8, *array.shape[1:]), compression="gzip", compression_opts=3)
            file.create_dataset(key, data=array, **options).attrs.update(marks)
    with open(f"{name}.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file, HDF5 schema 1.00 .".ljust(116) + bytes(8) + b"\0\2IM")


def octave() -> None:
    with tempfile.NamedTemporaryFile(suffix=".h5") as source:
        plain(source.name[:-3], {key: RIGHT[key] for key in ("a", "rho_plus", "rho_minus")})
        subprocess.run(["octave-cli", "--eval", f"""
            save_header_format_string("# Created by Octave");
            load {source.name}; M = 8; L = 1; t = 0:0.025:0.2; step = 0:8; a = a(:); unequal_steps = true; format = "mine";
            save -hdf5 octave.h5 M L t a step rho_plus rho_minus unequal_steps format
            M = int32(1); L = single(0.1); t = 0; a = 2; rho_plus = rho_minus = [1 2; 3 4];
            save -hdf5 octave-one-frame.h5 M L t a rho_plus rho_minus
            L = "1"; save -hdf5 octave-text.h5 M L
            regularization = "1 - x^2"; save -hdf5 text-octave.h5 regularization
            """], check=True)


matlab("matlab", {**RIGHT, "t": RIGHT["t"][:, None], "unequal_steps": True})
matlab("text", {**TINY, "L": "1"})
matlab("empty", {**TINY, "step": []})
matlab("frame-first", {**TINY, "rho_plus": TINY["rho_plus"].T})
matlab("text-weights", {"regularisation": "1 - x^2"})
plain("text-h5py", {"regularisation": "1 - x^2"})
octave()
plain("agreeing", {**TINY, "L": np.float32(1 / 3), "M": np.eye(2)}, L=1 / 3, M=1, unequal_steps=True)
plain("disagreeing", TINY, L=0.25)
plain("matrix", {**TINY, "M": np.eye(2)})
plain("format-text", TINY, format="ours")
plain("format-number", TINY, format=np.int32(2))
plain("bit-flag", TINY)
with h5py.File("bit-flag.h5", "r+") as file:  # The type of Julia's Bool.
    flag = h5py.h5d.create(file.id, b"unequal_steps", h5py.h5t.STD_B8LE, h5py.h5s.create(h5py.h5s.SCALAR))
    flag.write(h5py.h5s.ALL, h5py.h5s.ALL, np.array(1, "u1"), h5py.h5t.STD_B8LE)
