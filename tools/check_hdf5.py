"""Holds Groma's HDF5 reader against h5py: the same numbers bit for bit, or a refusal with the right cause.

Run it after `dotnet build`. Every file has one right outcome, so a reader that refuses too much fails as well.
With --fixtures it rewrites the small named files that `dotnet test` reads.
"""

import argparse
import ctypes
import hashlib
import itertools
import os
import random
import shutil
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence
from xml.etree import ElementTree

import h5py
import numpy as np
from h5py import h5d, h5p, h5s, h5t, h5z

TESTS = Path(__file__).resolve().parent.parent / "verify/Groma.Tests"
FIELDS = ("rho_plus", "rho_minus")
REPACK = "h5repack -l CONTI"
LATEST = {"libver": "latest"}
FILTERS = {"gzip": lambda plist: plist.set_deflate(4), "shuffle": lambda plist: plist.set_shuffle(),
           "fletcher32": lambda plist: plist.set_fletcher32(), "nbit": lambda plist: plist.set_filter(h5z.FILTER_NBIT)}

Store = Callable[[h5py.File, str, np.ndarray], Any]


def plain(**options: Any) -> Store:
    return lambda file, key, values: file.create_dataset(key, data=values, **options)


def low_level(chunks: tuple | None = None, maxshape: tuple | None = None, filters: Sequence[str] = (),
              dtype: Any = "<f8", compact: bool = False, early: bool = False, plain_edges: bool = False,
              fill: float | None = None, written: Any = Ellipsis) -> Store:
    """Reaches what create_dataset cannot, and writes only the part that `written` selects, if any."""
    def store(file: h5py.File, key: str, values: np.ndarray) -> None:
        plist = h5p.create(h5p.DATASET_CREATE)
        plist.set_obj_track_times(False)
        if chunks:
            plist.set_chunk(chunks)
        if compact:
            plist.set_layout(h5d.COMPACT)
        if early:
            plist.set_alloc_time(h5d.ALLOC_TIME_EARLY)
        if fill is not None:
            plist.set_fill_value(np.array(fill))
        if plain_edges and ctypes.CDLL(h5p.__file__).H5Pset_chunk_opts(ctypes.c_int64(plist.id), 2) < 0:
            raise RuntimeError("H5Pset_chunk_opts failed")
        for name in filters:
            FILTERS[name](plist)
        limits = tuple(h5s.UNLIMITED if size is None else size for size in maxshape or values.shape)
        kind = dtype if isinstance(dtype, h5t.TypeID) else h5t.py_create(np.dtype(dtype))
        dataset = h5py.Dataset(h5d.create(file.id, key.encode(), kind, h5s.create_simple(values.shape, limits), plist))
        if written is not None:
            dataset[written] = values[written]
    return store


def reshaped(shape: tuple, **options: Any) -> Store:
    return lambda file, key, values: file.create_dataset(key, data=values.reshape(shape), **options)


def with_attributes(**attributes: Any) -> Store:
    return lambda file, key, values: file.create_dataset(key, data=values).attrs.update(attributes)


def levels(*heights: float) -> Store:
    """Uniform frames, all really written."""
    return lambda file, key, values: plain()(file, key, np.multiply.outer(heights, np.ones_like(values[0])))


def zeros(**options: Any) -> Store:
    return lambda file, key, values: file.create_dataset(key, data=np.zeros_like(values), **options)


def skipping_gzip(file: h5py.File, key: str, values: np.ndarray) -> None:
    """Odd frames skip the second filter and even ones the first, as the chunks' masks record."""
    dataset = file.create_dataset(key, values.shape, "f8", chunks=(1, *values.shape[1:]), shuffle=True, compression=4)
    for k, frame in enumerate(values):
        shuffled = frame.view("u1").reshape(-1, 8).T.tobytes()
        dataset.id.write_direct_chunk((k, 0, 0), shuffled if k % 2 else zlib.compress(frame.tobytes()), 1 + k % 2)


def virtual(file: h5py.File, key: str, values: np.ndarray) -> None:
    layout = h5py.VirtualLayout(values.shape, "f8")
    layout[:] = h5py.VirtualSource(".", file.create_dataset(f"source/{key}", data=values).name, values.shape)
    file.create_virtual_dataset(key, layout)


def raw_file(file: h5py.File, key: str, values: np.ndarray) -> None:
    file.create_dataset(key, data=values, external=[(f"{key}.raw", 0, values.nbytes)])


def soft_link(file: h5py.File, key: str, values: np.ndarray) -> None:
    file[key] = h5py.SoftLink(file.create_dataset(f"run/{key}", data=values).name)


def external_link(**options: Any) -> Store:
    def store(file: h5py.File, key: str, values: np.ndarray) -> None:
        name = f"{Path(file.filename).stem}-target.h5"
        with h5py.File(name, "w", **options) as target:
            target[key] = values
        file[key] = h5py.ExternalLink(name, key)
    return store


def link(target: Any) -> Store:
    return lambda file, key, values: file.__setitem__(key, target)


def named_type(file: h5py.File, key: str, values: np.ndarray) -> None:
    file[f"{key}_type"] = np.dtype(">f8")
    file.create_dataset(key, data=values, dtype=file[f"{key}_type"])


def odd_float(mantissa: int, exponent: int, precision: int) -> h5t.TypeID:
    kind = h5t.IEEE_F64LE.copy()
    kind.set_fields(precision - 1, mantissa, exponent, 0, mantissa)
    kind.set_precision(precision)
    return kind


def digest(path: Path) -> str:
    """The hash of every number as h5py reads it, in the order that Hdf5Tests.fs uses."""
    with h5py.File(path) as file:
        parts = [*(file[key][()] if key in file else file.attrs[key] for key in "ML"),
                 file["t"][()], file["a"][()], file["step"][()],
                 np.stack([file[key][()].astype("<f8") for key in FIELDS], axis=-3)]
    return hashlib.sha256(b"".join(np.asarray(part, "<f8").tobytes() for part in parts)).hexdigest()


def write(name: str, fields: Store = plain(), refused: str | None = None, frames: int = 5, n: int = 5,
          file: dict | None = None, edit: Callable[[bytes], bytes] | None = None, **stores: Store) -> str:
    """Writes a trajectory into the current folder, and returns its line of expected.tsv."""
    path, noise = Path(f"{name}.h5"), np.random.default_rng(zlib.crc32(name.encode()))
    data = {"t": np.arange(frames) / 7, "a": noise.normal(size=frames), "step": 3 * np.arange(frames),
            **{key: noise.normal(size=(frames, n, n)) for key in FIELDS}}
    with h5py.File(path, "w", **(file or {})) as new:
        new.attrs.update(M=1, L=1.25)
        for key, values in data.items():
            stores.get(key, fields if key in FIELDS else plain())(new, key, values)
        for key in sorted(stores.keys() & "ML"):
            stores[key](new, key, np.atleast_2d(new.attrs.pop(key)))
    if edit:
        path.write_bytes(edit(path.read_bytes()))
    return f"{name}\trefused\t{refused}" if refused else f"{name}\tread\t{digest(path)}"


def flip(offset: int, mask: int) -> Callable[[bytes], bytes]:
    return lambda old: old[:offset] + bytes([old[offset] ^ mask]) + old[offset:][1:]


def readable() -> Iterator[str]:
    tiles = dict(chunks=(2, 2, 3))
    yield write("compact", low_level(compact=True, dtype=">f4", fill=-1.0))
    yield write("checksum-first", low_level(filters=["fletcher32", "shuffle", "gzip"], **tiles), file=LATEST)
    yield write("checksum-alone", low_level(filters=["fletcher32"], **tiles), file=LATEST)
    yield write("skipped-filters", skipping_gzip, file=LATEST)
    yield write("unfiltered-edges", low_level(filters=["gzip"], plain_edges=True, **tiles), file=LATEST)
    yield write("single-chunk", plain(chunks=(5, 5, 5), compression="gzip"), file=LATEST)
    yield write("wide-implicit", low_level(maxshape=(5, 7, 7), early=True, **tiles), file=LATEST)
    yield write("wide-fixed", plain(maxshape=(9, 9, 9), **tiles), file=LATEST)
    yield write("last-axis-unlimited", plain(maxshape=(9, 9, None), **tiles), file=LATEST)
    yield write("all-unlimited", plain(maxshape=(None, None, None), **tiles), file=LATEST)
    yield write("user-block", file=dict(userblock_size=1024, **LATEST))
    yield write("user-block-added-later", file=LATEST, edit=lambda old: bytes(2048) + old)
    yield write("pages-behind-user-block", rho_plus=plain(maxshape=(200, 5, 5), chunks=(1, 2, 3)),
                file=dict(userblock_size=512, **LATEST))
    yield write("matlab-chunked", frames=1, file=LATEST, t=reshaped(()), a=reshaped((1, 1), chunks=(1, 1)),
                fields=reshaped((5, 5), chunks=(2, 3)))
    yield write("rows-and-columns", t=reshaped((1, 5), chunks=(1, 2)), a=reshaped((5, 1), chunks=(2, 1)), file=LATEST)
    yield write("soft-link", soft_link)
    yield write("external-link", rho_plus=external_link(**LATEST), file=LATEST)
    yield write("named-type", named_type, file=LATEST)
    yield write("neutral-packing", with_attributes(scale_factor=1.0, add_offset=0.0, units="m"), file=LATEST)
    yield write("unused-fill", plain(fillvalue=np.nan), file=LATEST)
    yield write("zeros-at-rest", zeros(), a=zeros(), file=LATEST)
    yield write("zeros-of-one-species", rho_plus=lambda file, key, values: plain()(file, key, values - values[0]),
                file=LATEST)
    yield write("uniform-through-zero", levels(0, 1, 0, -1, 0), file=LATEST)
    yield write("zeros-shown-by-fill", zeros(fillvalue=np.nan), file=LATEST)
    yield write("zeros-shown-by-chunks", zeros(chunks=(1, 5, 5)), file=LATEST)


def lossy() -> Iterator[str]:
    kinds = {"scale-offset": (plain(scaleoffset=3), "the scale-offset filter"),
             "n-bit": (low_level(dtype=odd_float(20, 11, 32)), "n-bit"),
             "float16": (plain(dtype="f2"), "float16"),
             "integer": (plain(dtype="i4"), "32-bit integers"),
             "scaled": (with_attributes(scale_factor=0.5), "packed, by its attribute 'scale_factor'"),
             "offset": (with_attributes(add_offset=2), "packed, by its attribute 'add_offset'")}
    for (kind, (store, cause)), key in itertools.product(kinds.items(), ("t", "a", "rho_minus")):
        if kind != "integer" or key in ("rho_plus", "rho_minus"):
            yield write(f"{kind}-{key}", refused=f"{key} has lossy storage ({cause}", file=LATEST, **{key: store})
    # Whole times and a whole stress are exact, and NumPy makes integers of them unasked.
    yield write("integer-t", file=LATEST, t=lambda file, key, values: plain()(file, key, np.arange(len(values))))
    yield write("integer-a", file=LATEST, a=lambda file, key, values: plain()(file, key, np.full(len(values), 3)))
    yield write("n-bit-filter", low_level((1, 5, 5), filters=["nbit"]), "the n-bit filter", file=LATEST)
    crowd = dict.fromkeys("abcdefghi", 0)  # So many attributes move out of the header, into a tree.
    yield write("quantized", with_attributes(_QuantizeBitRoundNumberOfSignificantBits=9, **crowd),
                "lossy storage", file=LATEST)
    yield write("not-ieee", low_level(dtype=odd_float(51, 12, 64)), "not IEEE 754", file=LATEST)


def unwritten() -> Iterator[str]:
    def case(name: str, cause: str, **stores: Store) -> str:
        return write(name, refused=cause, file=LATEST, **stores)

    for key in "t", "a", "step", "rho_minus":
        yield case(f"unwritten-{key}", f"{key} was created, but never written", **{key: low_level(written=None)})
    three, frame = np.s_[:3], (1, 5, 5)
    yield case("no-chunks", "never written", fields=low_level(frame, written=None))
    yield case("no-last-chunk", "frame 4 of rho_plus was never written", fields=low_level(frame, written=np.s_[:4]))
    yield case("no-middle-chunk", "frame 1 of rho_plus was never written", fields=low_level(frame, written=np.s_[::2]))
    yield case("no-corner-chunk", "or only in part", fields=low_level((1, 3, 3), written=np.s_[:, :3]))
    yield case("no-chunk-of-a", "a was never written", a=low_level((3,), written=three))
    yield case("died-contiguous", "is all zero", fields=low_level(written=three))
    yield case("died-at-rest", "frame 3 of rho_plus is all zero", fields=low_level(written=three), a=zeros())
    yield case("died-uniform", "is all zero", fields=levels(1, 1, 1, 1, 0), a=zeros())
    yield case("died-after-zeros", "under a stress", fields=zeros())
    yield case("died-within-chunk", "frame 4 of rho_plus is all zero", fields=low_level((5, 5, 5), written=np.s_[:4]))
    yield case("died-early-allocated", "is all zero", fields=low_level(frame, early=True, written=three))
    yield case("died-in-t", "never written", t=low_level(written=three))
    yield case("no-first-frame", "frame 0 of rho_plus is all zero", fields=low_level(written=np.s_[1:]))
    yield case("untouched", "set aside at its creation", fields=low_level(early=True, written=None), a=zeros())
    yield case("fill-in-field", "the fill value NaN", fields=low_level(fill=np.nan, written=np.s_[:, :4]))
    yield case("fill-in-a", "the fill value -999", a=low_level(fill=-999.0, dtype=">f4", written=three))


def unreadable() -> Iterator[str]:
    yield write("wrong-checksum", refused="Fletcher32", rho_minus=plain(fletcher32=True), edit=flip(-9, 1))
    yield write("damaged-gzip", refused="cannot be read", rho_minus=plain(compression="gzip"), edit=flip(-9, 1))
    yield write("not-closed", refused="h5clear -s", file=LATEST, edit=flip(11, 1))
    yield write("cut-behind-user-block", refused="cut off", file=LATEST, edit=lambda old: bytes(512) + old[:-8])
    yield write("virtual", virtual, REPACK, file=LATEST)
    yield write("raw-file", rho_plus=raw_file, refused=REPACK, file=LATEST)
    yield write("paged-extensible", rho_plus=plain(chunks=(3, 5, 5), maxshape=(None, 2000, 2000)), refused=REPACK,
                file=LATEST)
    yield write("szip", plain(compression="szip"), REPACK, file=LATEST)
    yield write("link-behind-user-block", rho_plus=external_link(userblock_size=512, **LATEST),
                refused="h5repack --merge", file=LATEST)
    yield write("dangling-link", t=link(h5py.SoftLink("/gone")), refused="t is a link to nothing", file=LATEST)
    yield write("missing-linked-file", t=link(h5py.ExternalLink("gone.h5", "t")), refused="t is a link to nothing")
    yield write("circle-in-old-group", t=link(h5py.SoftLink("t")), refused="t is a link to nothing")
    yield write("circle", t=link(h5py.SoftLink("a")), a=link(h5py.SoftLink("t")), refused="in a circle", file=LATEST)
    yield write("self-linked", t=link(h5py.ExternalLink("self-linked.h5", "/t")), refused="in a circle", file=LATEST)


def named() -> list[str]:
    return [*readable(), *lossy(), *unwritten(), *unreadable()]


def random_storage(pick: random.Random, shape: tuple, dtypes: Sequence[str]) -> Store:
    options = dict(dtype=pick.choice(dtypes), early=pick.random() < 0.2, fill=pick.choice([None, None, 0.0, 127.0]))
    layout = pick.choice(["contiguous", "compact", *["chunked"] * 6])
    if layout != "chunked":
        return low_level(compact=layout == "compact", **options)
    unlimited = pick.choice([[], [], [0], [0], [pick.randrange(len(shape))], [0, len(shape) - 1]])
    maxshape = tuple(None if axis in unlimited else size + pick.choice([0, 0, 1, 20])
                     for axis, size in enumerate(shape))
    chunks = tuple(min(limit or 99, pick.choice([1, 2, 3, size, size + 2])) for size, limit in zip(shape, maxshape))
    filters = pick.sample(["shuffle", "gzip", "fletcher32"], pick.randrange(4))
    return low_level(chunks, maxshape, filters, plain_edges=pick.random() < 0.15, **options)


def generated(seed: int, count: int) -> Iterator[str]:
    pick = random.Random(seed)
    floats = ["<f8", ">f8", "<f4", ">f4"]
    integers = [order + kind + size for order in "<>" for kind in "iu" for size in "1248"]
    for index in range(count):
        frames, n = pick.choice([1, 2, 5, 13]), pick.choice([1, 4, 7, 12])
        file = dict(libver=pick.choice(["earliest", ("v108", "latest"), "latest", "latest"]),
                    userblock_size=pick.choice([None, None, 512, 1024, 2048, 8192]), track_order=pick.random() < 0.3)
        yield write(f"seed-{seed}-file-{index}", frames=frames, n=n, file=file,
                    **{key: random_storage(pick, (frames, n, n), floats) for key in FIELDS},
                    **{key: random_storage(pick, (frames,), floats) for key in "ta"},
                    **{key: random_storage(pick, (1, 1), floats) for key in pick.choice(["", "", "L", "ML"])},
                    step=random_storage(pick, (frames,), floats + integers))


def large() -> Iterator[str]:
    """Indexes of several levels and pages, and both sides of the limit on an extensible array."""
    indexes = {"fixed": None, "extensible": (None, 20, 20), "tree": (None, None, None)}
    for (name, maxshape), libver, filters in itertools.product(indexes.items(), ["earliest", "latest"], [[], ["gzip"]]):
        yield write(f"large-{name}-{libver}-{len(filters)}", rho_plus=low_level((1, 1, 2), maxshape, filters),
                    frames=60, n=20, file=dict(libver=libver, userblock_size=1024))
    for frames, refused in (131_060, None), (131_061, REPACK):
        yield write(f"appended-{frames}", refused=refused, a=plain(chunks=(1,), maxshape=(None,)), frames=frames, n=1,
                    file=LATEST)


def repacked(lines: list[str]) -> Iterator[str]:
    """The copies that the refusals recommend must give the numbers of their originals."""
    for name, _, cause in (line.split("\t") for line in lines):
        if cause.startswith("h5repack"):
            subprocess.run([*cause.split(), f"{name}.h5", f"{name}-repacked.h5"], check=True)
            yield f"{name}-repacked\tread\t{digest(Path(f'{name}.h5'))}"


def save(lines: list[str]) -> None:
    Path("expected.tsv").write_text("".join(f"{line}\n" for line in lines))


def check(seed: int, count: int) -> bool:
    lines = [*named(), *large(), *generated(seed, count)]
    if shutil.which("h5repack"):
        lines += list(repacked(lines))
    else:
        print("h5repack is not installed, so the copies that the refusals recommend are not tried.")
    save(lines)
    # From another folder, so that a linked file must be found beside the one that names it.
    reader = subprocess.run(["dotnet", TESTS / "bin/Groma.Tests.dll", "--filter-test-list", "HDF5 against h5py",
                             "--no-spinner", "--junit-summary", Path("junit.xml").resolve()],
                            env={**os.environ, "GROMA_HDF5_FILES": os.getcwd()}, cwd=TESTS)
    if reader.returncode != 0:
        return False
    # Expecto exits 0 when it finds no test.
    tried = len(ElementTree.parse("junit.xml").findall(".//testcase"))
    refused = sum("\trefused\t" in line for line in lines)
    print(f"{tried} of {len(lines)} files tried: {len(lines) - refused} to be read, {refused} to be refused.")
    return tried == len(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=1000, help="the number of generated files")
    parser.add_argument("--fixtures", action="store_true", help="rewrite the committed files, and check nothing")
    arguments = parser.parse_args()
    if arguments.fixtures:
        folder = TESTS / "Fixtures/trajectories/storage"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        os.chdir(folder)
        save(named())
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        return 0 if check(arguments.seed, arguments.count) else 1


if __name__ == "__main__":
    sys.exit(main())
