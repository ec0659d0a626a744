"""Computes the errors that tests/suite/pistons.rs expects, sharing no code with the program.

    python tests/reference/pistons.py

Prints them, and fails if they differ from the two tables in that file.

A piston does not vary along its interface, so Algorithm 3.1 of Serino et al. (2019) needs only the
Fourier mode k = 0: one velocity and one stress as functions of y. The solid fills -1/2 < y < 0 and
is clamped below. The fluid fills 0 < y < 1, has unit density, and has a ghost node at each end.
"""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]

TESTS = Path(__file__).parents[1] / "suite" / "pistons.rs"
DELTAS = (1e3, 1.0, 1e-3)  # the solid's density and both its Lamé constants
CELLS = 160
H = 1 / CELLS
THICKNESS = 0.5
AMPLITUDE = 0.1
P_SPEED = float(np.sqrt(3))
SOLID_Y = np.linspace(-THICKNESS, 0, CELLS // 2 + 1)
FLUID_Y = H * np.arange(-1, CELLS + 2, dtype=np.float64)

# Centred differences for a unit spacing. The rows of the ghost nodes mean nothing.
IDENTITY = np.eye(CELLS + 3)
FIRST = (np.eye(CELLS + 3, k=1) - np.eye(CELLS + 3, k=-1)) / 2
SECOND = np.eye(CELLS + 3, k=1) - 2 * IDENTITY + np.eye(CELLS + 3, k=-1)


@dataclass
class Solid:
    """Its last node lies on the interface."""

    speed: float
    impedance: float
    u: Array
    v: Array
    stress: Array

    def advance(self, dt: float) -> None:
        """Fromm's upwind scheme for each characteristic; on the wall, the outgoing one is kept."""
        courant, z = self.speed * dt / H, self.impedance
        down, half_down = transport((self.stress + z * self.v)[::-1], courant)
        up, half_up = transport(self.stress - z * self.v, courant)
        down, half_down = down[::-1], half_down[::-1]
        up[0] = down[0]
        self.u = self.u + dt * (half_down - half_up) / (2 * z)
        self.u[0] = 0
        self.v, self.stress = (down - up) / (2 * z), (down + up) / 2

    def meet(self, velocity: float, stress: float, fluid_impedance: float) -> None:
        """Takes the averages (3.6) of its own interface values and the fluid's."""
        z, z_f, own_v, own_stress = self.impedance, fluid_impedance, self.v[-1], self.stress[-1]
        self.v[-1] = (z_f * velocity + z * own_v + stress - own_stress) / (z + z_f)
        self.stress[-1] = (z * stress + z_f * own_stress + z * z_f * (velocity - own_v)) / (z + z_f)

    def errors(self, exact: "Solid") -> list[float]:
        return [norm(self.u - exact.u), norm(self.v - exact.v), norm(self.stress - exact.stress)]


def transport(wave: Array, courant: float) -> tuple[Array, Array]:
    """A wave that runs toward higher indices, after a whole step and after half of one."""
    for _ in range(2):
        below, above = 3 * (wave[0] - wave[1]) + wave[2], 3 * (wave[-1] - wave[-2]) + wave[-3]
        wave = np.concatenate([[below], wave, [above]])
    slope = (wave[2:] - wave[:-2]) / 2
    halfway = wave[1:-1] - courant / 2 * slope
    return wave[2:-2] - courant * np.diff(halfway + slope / 2)[:-1], halfway[1:-1]


def norm(error: Array) -> float:
    return float(abs(error).max())


def time_steps(end: float) -> tuple[int, float]:
    """Whole steps of at most 0.9 of the limit for square cells."""
    count = int(np.ceil(end / (0.9 * H / (2 * P_SPEED))))
    return count, end / count


def shear_frequency(delta: float, mu: float, guess: complex) -> complex:
    """Newton's method for the frequency at which the shear stresses of the two media match."""

    def mismatch(omega: complex) -> complex:
        k = np.sqrt(1j * omega / mu)
        drag = 1j * mu * k / np.tanh(k)
        return complex(delta * np.cos(omega * THICKNESS) + drag * np.sin(omega * THICKNESS))

    omega = guess
    for _ in range(50):
        omega -= 2e-6 * mismatch(omega) / (mismatch(omega + 1e-6) - mismatch(omega - 1e-6))
    return omega


def transverse(delta: float) -> list[float]:
    """The errors in v, and in the solid's displacement, velocity and stress."""
    mu, (count, dt) = 0.1, time_steps(0.3)
    # The lowest mode of a layer whose top is free, or is held by the fluid.
    omega = shear_frequency(delta, mu, np.pi if delta >= 1 else 2 * np.pi)

    def exact(t: float) -> tuple[Solid, Array]:
        factor, k = AMPLITUDE * np.exp(1j * omega * t), np.sqrt(1j * omega / mu)
        phase, scale = omega * (SOLID_Y + THICKNESS), factor / np.sin(omega * THICKNESS)
        u, strain = scale * np.sin(phase), scale * omega * np.cos(phase)
        v = 1j * omega * factor * np.sinh(k * (1 - FLUID_Y)) / np.sinh(k)
        return Solid(1, delta, u.real, (1j * omega * u).real, delta * strain.real), v.real

    # Crank-Nicolson. The ghost at the interface keeps the solid's outgoing wave, by (3.1b).
    diffusion = mu * dt / (2 * H**2) * SECOND
    matrix = IDENTITY - diffusion
    matrix[0] = mu / H * FIRST[1] - delta * IDENTITY[1]
    matrix[-2:] = IDENTITY[-2:]
    inverse = np.linalg.inv(matrix)

    solid, v = exact(0)
    for _ in range(count):
        solid.advance(dt)
        load = v + diffusion @ v
        load[-2:] = 0
        for is_predictor in (True, False):
            load[0] = solid.stress[-1] - delta * solid.v[-1]
            v = inverse @ load
            shear = mu / H * float(FIRST[1] @ v)
            if is_predictor:
                solid.meet(v[1], shear, H / dt + 2 * mu / H)
            else:
                solid.v[-1], solid.stress[-1] = v[1], shear
    true_solid, true_v = exact(count * dt)
    return [norm((v - true_v)[1:-1]), *solid.errors(true_solid)]


def column_solver(mu: float, dt: float, h: float, z: float) -> Callable[..., tuple[Array, Array]]:
    """One stage of the fluid column on a grid of spacing h: its velocity, then its pressure."""
    z_f, robin = H / dt + 2 * mu / H, 2 / 3 * z * dt
    damping = min(2 * mu * (1 / h**2 + 1 / H**2), 0.25 / dt)
    # The ghosts make the divergence vanish, and the interface takes the average (3.8).
    momentum = IDENTITY - mu * dt / (2 * h**2) * SECOND
    momentum[[0, 1, -1]] = FIRST[1], IDENTITY[1], FIRST[-2]
    # The ghosts give the Robin condition (3.4) and the pressure at the top.
    poisson = SECOND / h**2
    poisson[[0, -1]] = robin / h * FIRST[1] - IDENTITY[1], IDENTITY[-2]

    def solve(known: Array, solid: Solid, acceleration: float, top: float) -> tuple[Array, Array]:
        load = known.copy()
        load[[0, 1, -1]] = 0, (z_f * known[1] + z * solid.v[-1]) / (z_f + z), 0
        v = np.linalg.solve(momentum, load)
        source = damping / h * FIRST @ v
        source[[0, -1]] = solid.stress[-1] - robin * acceleration, top
        return v, np.linalg.solve(poisson, source)

    return solve


def longitudinal(delta: float) -> list[float]:
    """The errors in p and v, and in the solid's displacement, velocity and stress."""
    mu, omega, z, (count, dt) = 0.01, 2 * np.pi, delta * P_SPEED, time_steps(0.6)

    def exact(t: float) -> tuple[Solid, Array, Array]:
        k, rise = omega / P_SPEED, AMPLITUDE * np.sin(omega * t)
        speed = AMPLITUDE * omega * np.cos(omega * t)
        phase, scale = k * (SOLID_Y + THICKNESS), 1 / np.sin(k * THICKNESS)
        shape, stress = scale * np.sin(phase), 3 * delta * rise * scale * k * np.cos(phase)
        p = omega**2 * rise * (1 - rise) * FLUID_Y - stress[-1]
        return Solid(P_SPEED, z, rise * shape, speed * shape, stress), speed + 0 * FLUID_Y, p

    (solid, v, p), (earlier_solid, _, earlier_p) = exact(0), exact(-dt)
    earlier_push = -FIRST @ earlier_p / (H * (1 - earlier_solid.u[-1]))
    earlier_speed, h = earlier_solid.v[-1], H
    for step in range(1, count + 1):
        push, speed, top = -FIRST @ p / h, solid.v[-1], exact(step * dt)[2][-2]
        viscous = mu / h**2 * SECOND @ v
        viscous[1] = 0  # the interface has -curl curl v in its place
        known = v + dt / 2 * (viscous + push)
        solid.advance(dt)
        h = H * (1 - solid.u[-1])
        solve, new_push = column_solver(mu, dt, h, z), 2 * push - earlier_push
        for is_predictor in (True, False):
            acceleration = (3 * solid.v[-1] - 4 * speed + earlier_speed) / (2 * dt)
            v, p = solve(known + dt / 2 * new_push, solid, acceleration, top)
            new_push = -FIRST @ p / h
            if is_predictor:
                solid.meet(v[1], -p[1], H / dt + 2 * mu / H)
            else:
                solid.v[-1], solid.stress[-1] = v[1], -p[1]
        earlier_push, earlier_speed = push, speed
    true_solid, true_v, true_p = exact(count * dt)
    return [norm((p - true_p)[1:-1]), norm((v - true_v)[1:-1]), *solid.errors(true_solid)]


def stored(name: str) -> list[list[float]]:
    """The rows of a table in the tests."""
    table = TESTS.read_text().split(f"const {name}")[1].split("= [")[1].split("];")[0]
    return [list(map(float, row.split(","))) for row in re.findall(r"\[(.*?)\]", table)]


def main() -> int:
    faults = 0
    for name, piston in (("LONGITUDINAL", longitudinal), ("TRANSVERSE", transverse)):
        for delta, expected in zip(DELTAS, stored(name), strict=True):
            errors = [f"{error:.1e}" for error in piston(delta)]
            agrees = list(map(float, errors)) == expected[-len(errors) :]
            print(f"{name}, delta = {delta:g}:", *errors, "" if agrees else f"against {expected}")
            faults += not agrees
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
