"""The paper's scheme in NumPy. Copy this file, change step, and judge it:
    groma conform --solver "python3 solver.py"
A field is indexed [j, i]: x1 runs along its last axis.
"""
import sys

import h5py
import numpy as np


def stress(s, plus, minus):
    return np.fft.ifft2(s * np.fft.fft2(plus - minus)).real


def upwind(rho, density, speed, dt):
    return rho + dt * (np.maximum(speed, 0) * density + np.minimum(speed, 0) * np.roll(density, 1, axis=1))


def diffuse(rho, viscosity, dt):
    """Solves (1 - viscosity dt Laplacian) new = rho, with the five-point Laplacian."""
    if viscosity == 0:
        return rho
    squares = (2 * len(rho) * np.sin(np.pi * np.fft.fftfreq(len(rho)))) ** 2
    return np.fft.ifft2(np.fft.fft2(rho) / (1 + viscosity * dt * np.add.outer(squares, squares))).real


def step(plus, minus, dt, a, s, L, f_plus, f_minus, viscosity=0):
    """One step, with the applied stress a and the forcing f at its end. The stress v is that of the new fields."""
    d_plus, d_minus = ((np.roll(rho, -1, axis=1) - rho) * len(rho) + L for rho in (plus, minus))
    damping = 2 / (2 + dt * abs(s).max() * (d_plus + d_minus).max())  # so that stiff steps converge too
    v = stress(s, plus, minus)
    for _ in range(1000):
        new_plus = diffuse(upwind(plus, d_plus, -(a + v), dt) + dt * f_plus, viscosity, dt)
        new_minus = diffuse(upwind(minus, d_minus, a + v, dt) + dt * f_minus, viscosity, dt)
        change = stress(s, new_plus, new_minus) - v
        round_off = 8 * np.finfo(float).eps * max(abs(new_plus).max(), abs(new_minus).max())
        if abs(change).max() <= max(1e-13 * L, round_off) or np.isnan(change).any():
            return new_plus, new_minus
        v += damping * change
    print("The fixed point did not converge.", file=sys.stderr)
    return new_plus, new_minus  # Groma tells from the frames whether the steps were too long


def solve(in_path, out_path):
    with h5py.File(in_path, "r") as given, h5py.File(out_path, "w") as out:
        L, t, a, s = (given[name][()] for name in ("L", "t", "a", "symbol"))  # s is the Fourier multiplier of the stress
        plus, minus = given["rho_plus"][()], given["rho_minus"][()]
        terms = {"viscosity": given["viscosity"][()]} if given["viscosity"][()] else {}
        all_plus, all_minus = (out.create_dataset(name, (len(t), *s.shape), "f8") for name in ("rho_plus", "rho_minus"))
        all_plus[0], all_minus[0] = plus, minus
        for n in range(1, len(t)):
            forcing = (given[name][n] if name in given else 0 for name in ("forcing_plus", "forcing_minus"))
            plus, minus = step(plus, minus, t[n] - t[n - 1], a[n], s, L, *forcing, **terms)
            all_plus[n], all_minus[n] = plus, minus


if __name__ == "__main__":
    for pair in zip(sys.argv[1::2], sys.argv[2::2]):
        solve(*pair)
