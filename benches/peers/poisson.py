"""PyAMG's Ruge-Stüben solver on the pressure problems of benches/kernels.rs."""

import json
import sys
import time
from typing import Any

import numpy as np
import pyamg
from scipy import sparse

UNKNOWNS = 512
BENDS = {"cartesian": 0.0, "curvilinear": 0.06}


def laplacian(bend: float) -> sparse.csr_matrix:
    """-Δ times the cell's area, by centred differences in the index."""
    line = np.linspace(0, 1, UNKNOWNS + 2)
    x, y = np.meshgrid(line, line)
    wave = bend * np.sin(2 * np.pi * x) * np.sin(2 * np.pi * y)
    (x_s, x_r), (y_s, y_r) = np.gradient(x + wave), np.gradient(y + wave)
    area = x_r * y_s - x_s * y_r
    rr, ss, rs = (x_s**2 + y_s**2) / area, (x_r**2 + y_r**2) / area, -(x_r * x_s + y_r * y_s) / area
    drift_r = np.gradient(rr, axis=1) + np.gradient(rs, axis=0)
    drift_s = np.gradient(ss, axis=0) + np.gradient(rs, axis=1)

    same = sparse.identity(UNKNOWNS)
    first = sparse.diags([-0.5, 0.5], [-1, 1], shape=same.shape)
    second = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=same.shape)
    terms: list[tuple[Any, Any, Any]] = [(rr, same, second), (ss, second, same)]
    if bend:
        terms += [(2 * rs, first, first), (drift_r, same, first), (drift_s, first, same)]
    matrix = -sum(sparse.diags(c[1:-1, 1:-1].ravel()) @ sparse.kron(s, r) for c, s, r in terms)
    return sparse.csr_matrix(matrix)


def main() -> None:
    matrix = laplacian(BENDS[sys.argv[1]])
    source = np.random.default_rng(0).random(matrix.shape[0])
    levels = pyamg.ruge_stuben_solver(matrix)
    times = []
    for acceleration in None, "cg":
        start = time.perf_counter()
        solution = levels.solve(source, tol=1e-8, accel=acceleration, maxiter=60)
        seconds = time.perf_counter() - start
        if np.linalg.norm(source - matrix @ solution) < 2e-8 * np.linalg.norm(source):
            times.append(seconds)
    print(json.dumps({"seconds": min(times)}))


main()
