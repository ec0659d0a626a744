"""Root counts of the model problem in NumPy, one point at a time, by following the phase.

The determinant is that of src/stability/determinant.rs. Its argument is a CSV file of points,
whose counts it must reproduce.
"""

import csv
import json
import sys
import time

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.complex128]


def determinant(scheme: str, point: list[float], zeta: Values) -> Values:
    cfl, mu, lambda_x, lambda_y, c_am, c_ad = point
    zeta = zeta[:, None]
    w, y = 1 - zeta, lambda_y * zeta
    e = w + y
    b = e * e + y * y + lambda_x**2
    root = np.sqrt((w * w + lambda_x**2) * ((e + y) ** 2 + lambda_x**2))
    root = np.where((root * b.conj()).real < 0, -root, root)
    psi, s = 2 * e * y / (b + root), -2 * lambda_x * y / (w * (e + y) + lambda_x**2 + root)

    v1, v2, p, g1, g2 = np.identity(5)
    b1, b2 = s * g2, s * g1
    solid_v1, solid_v2 = (psi * g1 - b1) / 2, (psi * g2 - b2) / 2
    solid_s12, solid_s22 = solid_v1 + b1, solid_v2 + b2
    gamma = np.sqrt(1 + w / cfl)
    dy_v1, dy_v2 = (p * zeta / (mu * (gamma + 1)) - v * gamma for v in (v1, v2))
    s12, s22, divergence = mu * (dy_v1 - v2), 2 * mu * dy_v2 - p, v1 + dy_v2
    momentum = solid_v2 * w + cfl * (v2 + dy_v1 - p / mu)
    z = mu * (c_am / cfl + c_ad)
    if scheme == "amp":
        rows = [
            s12 - v1 - b1,
            divergence * gamma * z * cfl + solid_v2 - v2,
            momentum - p - 2 * mu * v1 - solid_s22,
            g1 - (2 * (s12 + z * v1) + (z - 1) * b1) / (z + 1),
            g2 - (2 * (s22 + z * v2) + (z - 1) * b2) / (z + 1),
        ]
    elif scheme == "tp":
        rows = [v1 - solid_v1, v2 - solid_v2, momentum, g1 - s12 - solid_v1, g2 - s22 - solid_v2]
    else:
        rows = [s12 - solid_s12, divergence, s22 - solid_s22]
        rows += [g1 - solid_s12 - v1, g2 - solid_s22 - v2]
    values: Values = np.linalg.det(np.stack(rows, axis=1))
    return values


def count(scheme: str, point: list[float]) -> int:
    """Halves the arcs of the upper half circle until the phase turns little on each."""
    angles = np.linspace(1e-12, np.pi, 129)
    values = determinant(scheme, point, np.exp(1j * angles))
    for _ in range(40):
        turns = np.angle(values[1:] / values[:-1])
        (wide,) = np.nonzero(np.abs(turns) > 0.3)
        if not wide.size:
            break
        middles = (angles[wide] + angles[wide + 1]) / 2
        angles = np.insert(angles, wide + 1, middles)
        values = np.insert(values, wide + 1, determinant(scheme, point, np.exp(1j * middles)))
    return round(float(turns.sum()) / np.pi)


def main() -> None:
    with open(sys.argv[1]) as file:
        rows = list(csv.reader(file))[1:]
    start = time.perf_counter()
    counts = [count(row[0], [float(cell) for cell in row[1:7]]) for row in rows]
    seconds = (time.perf_counter() - start) / len(rows)
    assert counts == [int(row[7]) for row in rows]
    print(json.dumps({"seconds": seconds}))


main()
