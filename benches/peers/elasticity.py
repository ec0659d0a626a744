"""A step of PyClaw's second-order, unsplit solver on the plate of benches/kernels.rs."""

import json
import time

import numpy as np
from clawpack import pyclaw, riemann

CELLS = 1024
STEPS = 5


def main() -> None:
    solver = pyclaw.ClawSolver2D(riemann.vc_elasticity_2D)
    solver.dimensional_split, solver.limiters = False, 0
    solver.all_bcs = pyclaw.BC.periodic
    solver.aux_bc_lower = solver.aux_bc_upper = [pyclaw.BC.periodic] * 2
    solver.dt_variable, solver.dt_initial = False, 0.9 / (CELLS * np.sqrt(3))

    domain = pyclaw.Domain([0.0, 0.0], [1.0, 1.0], [CELLS, CELLS])
    state = pyclaw.State(domain, 5, 5)
    x, y = state.grid.p_centers
    # The stress comes before the velocity. Then ρ, λ, μ, c_p and c_s.
    state.q[:3], state.q[3], state.q[4] = 0, np.sin(2 * np.pi * (x + y)), np.cos(2 * np.pi * x)
    state.aux[:], state.aux[3] = 1, np.sqrt(3)

    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    solver.dt = solver.dt_initial
    times = []
    for _ in range(STEPS):
        start = time.perf_counter()
        solver.evolve_to_time(solution)
        times.append(time.perf_counter() - start)
    assert 0.5 < np.abs(solution.state.q[3]).max() < 1.5
    print(json.dumps({"seconds": np.median(times)}))


main()
