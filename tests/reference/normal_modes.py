"""Computes the unstable roots in tests/data/normal_modes.csv, sharing no code with the program.

    python tests/reference/normal_modes.py

Prints the table anew for the parameters in that file, and fails if it differs from the file.

A mode of the model problem (section 5 of Serino et al. 2019) grows by a factor A in each step.
The units make rho = k = dt = 1. The five conditions on the interface are linear in the fluid's
v1, v2 and p there and in the solid's two ghost values, and A is a root of their determinant.
"""

import csv
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Complexes = NDArray[Any]  # NumPy's stubs lose track of complex arithmetic

TABLE = Path(__file__).parents[1] / "data" / "normal_modes.csv"


@dataclass(frozen=True)
class Point:
    """The parameter columns of the table."""

    scheme: str
    viscous_cfl: float
    impedance_ratio: float
    lambda_x: float
    lambda_y: float
    c_am: float
    c_ad: float


def solid_mode(point: Point, growth: Complexes) -> tuple[Complexes, Complexes]:
    """The decay from node to node of the bounded solution of (5.3), and its reflection.

    The reflection is b1/a2 = -b2/a1, where a enters the solid and b leaves it.
    """
    centre = growth - 1 + point.lambda_y
    sweep = growth * point.lambda_x
    mean = (centre**2 + point.lambda_y**2 + sweep**2) / (2 * centre * point.lambda_y)
    spread = np.sqrt(mean**2 - 1)
    decay = 1 / np.where(abs(mean + spread) > abs(mean - spread), mean + spread, mean - spread)
    return decay, 1j * sweep / (centre - point.lambda_y * decay)


def determinant(point: Point, growth: Complexes) -> Complexes:
    """Each quantity is a row of coefficients of the five unknowns, for every value of A."""
    a = growth[:, None]
    v1, v2, p, ghost1, ghost2 = (unit * np.ones_like(a) for unit in np.eye(5))
    mu = point.viscous_cfl
    z = mu / point.impedance_ratio
    z_f = point.c_am + point.c_ad * mu

    # The pressure decays as exp(-y), and the rest of the velocity as exp(-gamma y), by (5.2).
    gamma = np.sqrt(1 + (1 - 1 / a) / mu)
    driven = p / (mu * a * (gamma + 1))
    dy_v1, dy_v2 = -gamma * v1 - 1j * driven, -gamma * v2 + driven
    stress = [mu * (dy_v1 + 1j * v2), 2 * mu * dy_v2 - p]
    curl_curl = mu * (v2 + 1j * dy_v1)
    predicted = (v2 + p) / a - curl_curl

    decay, reflection = solid_mode(point, a)
    entering = [decay * ghost1, decay * ghost2]
    leaving = [reflection * entering[1], -reflection * entering[0]]
    solid_v = [(entering[m] - leaving[m]) / (2 * z) for m in range(2)]
    solid_stress = [(entering[m] + leaving[m]) / 2 for m in range(2)]
    drive = (1 - 1 / a) * solid_v[1] + curl_curl

    # Three conditions on the fluid, and the velocity and traction that the solid's ghosts take.
    v = [v1, v2]
    if point.scheme == "tp":
        rows = [v1 - solid_v[0], v2 - solid_v[1], p - drive]
        given_v, given_stress = solid_v, stress
    elif point.scheme == "atp":
        rows = [stress[0] - solid_stress[0], v2 - predicted, stress[1] - solid_stress[1]]
        given_v, given_stress = v, solid_stress
    else:
        rows = [
            stress[0] - solid_stress[0] - z * (v1 - solid_v[0]),
            (z_f + z) * v2 - z_f * predicted - z * solid_v[1],
            (1 + z) * p + solid_stress[1] + 2j * mu * v1 - z * drive,
        ]
        given_v = [
            (z_f * v[m] + z * solid_v[m] + stress[m] - solid_stress[m]) / (z_f + z)
            for m in range(2)
        ]
        given_stress = [
            (z * stress[m] + z_f * solid_stress[m] + z * z_f * (v[m] - solid_v[m])) / (z_f + z)
            for m in range(2)
        ]
    rows += [ghost - given_stress[m] - z * given_v[m] for m, ghost in enumerate([ghost1, ghost2])]
    return np.asarray(np.linalg.det(np.stack(rows, axis=1)))


def count_roots(point: Point) -> int:
    """The roots with |A| > 1, from the phase of the determinant round the unit circle."""
    # The samples crowd toward A = 1, where a branch point lies just inside the circle.
    angles = np.pi * np.linspace(-1, 1, 20_001) ** 3
    phase = np.unwrap(np.angle(determinant(point, (1 + 1e-9) * np.exp(1j * angles))))
    return round(float(phase[0] - phase[-1]) / (2 * np.pi))


def find_roots(point: Point) -> list[complex]:
    """Newton's method in 1/A, from seeds all over the unit disk."""
    radii = 1 / (1 + np.geomspace(1e-3, 1e4, 22))
    zeta: Complexes = np.outer(radii, np.exp(2j * np.pi * (np.arange(24) + 0.3) / 24)).ravel()
    change = np.ones_like(zeta)
    for _ in range(50):
        value = determinant(point, 1 / zeta)
        slope = (determinant(point, 1 / (zeta * (1 + 1e-7))) - value) / (1e-7 * zeta)
        change = value / slope
        inside = abs(zeta - change) < 1 - 1e-9
        zeta, change = (zeta - change)[inside], change[inside]
    roots: list[complex] = []
    for root in 1 / zeta[abs(change) < 1e-10 * abs(zeta)]:
        if all(abs(root / known - 1) > 1e-6 for known in roots):
            roots.append(complex(root))
    return roots


def main() -> int:
    header, *rows = csv.reader(TABLE.read_text().splitlines())
    print(",".join(header))
    faults = 0
    for *parameters, stored_count, stored_modulus in rows:
        point = Point(parameters[0], *map(float, parameters[1:]))
        count, roots = count_roots(point), find_roots(point)
        modulus = max(map(abs, roots), default=0.0)
        print(",".join([*parameters, str(count), f"{modulus:.7g}" if roots else ""]))
        same_modulus = abs(modulus - float(stored_modulus or 0)) <= 1e-6 * modulus
        if not (count == len(roots) == int(stored_count) and same_modulus):
            print(f"{point}: {count} roots counted, and found {roots}", file=sys.stderr)
            faults += 1
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
