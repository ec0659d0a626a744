"""The linear pressure wave in NGSolve: monolithic Q4-Q3 elements and the midpoint rule.

Its arguments are the cells along the tube and the count of steps.
"""

import json
import sys
import time

import ngsolve as fe
import numpy as np
from netgen import meshing

ORDER = 4
HEIGHTS = [0.0, 0.425, 0.5, 0.6]
END, PULSE, PEAK = 0.015, 5e-3, 2e4


def tube(cells: int) -> fe.Mesh:
    mesh = meshing.Mesh(dim=2)
    point = [
        [mesh.Add(meshing.MeshPoint(meshing.Pnt(x, y, 0))) for x in np.linspace(0, 6, cells + 1)]
        for y in HEIGHTS
    ]
    region = {name: mesh.AddRegion(name, dim=2) for name in ("fluid", "wall")}
    region |= {name: mesh.AddRegion(name, dim=1) for name in ("axis", "inlet", "outlet", "clamp")}
    for low, high, height in zip(point, point[1:], HEIGHTS[1:], strict=False):
        is_wet = height <= 0.5
        medium, left, right = ("fluid", "inlet", "outlet") if is_wet else ("wall", "clamp", "clamp")
        for i in range(cells):
            mesh.Add(meshing.Element2D(region[medium], [low[i], low[i + 1], high[i + 1], high[i]]))
        mesh.Add(meshing.Element1D([high[0], low[0]], index=region[left]))
        mesh.Add(meshing.Element1D([low[-1], high[-1]], index=region[right]))
    for i in range(cells):
        mesh.Add(meshing.Element1D(point[0][i : i + 2], index=region["axis"]))
    return fe.Mesh(mesh)


def wall_displacement(cells: int, steps: int) -> list[float]:
    mesh, dt = tube(cells), END / steps
    space = fe.VectorH1(mesh, order=ORDER, dirichletx="clamp", dirichlety="clamp|axis")
    space *= fe.H1(mesh, order=ORDER - 1, definedon="fluid")
    (v, p), (w, q) = space.TnT()
    fluid, wall = fe.dx("fluid"), fe.dx("wall")
    strains = 2 * fe.InnerProduct(fe.Sym(fe.Grad(v)), fe.Sym(fe.Grad(w)))
    inertia = 2 / dt * v * w * fluid + 2.2 / dt * v * w * wall
    elastic = (1.15e6 * strains + 1.7e6 * fe.div(v) * fe.div(w) + 4e6 * v * w) * wall
    # A trace of compressibility lets the factorisation go without pivoting.
    viscous = (0.035 * strains - p * fe.div(w) - q * fe.div(v) - 1e-11 * p * q) * fluid
    mass = fe.BilinearForm(inertia).Assemble().mat.DeleteZeroElements(1e-13)
    stiffness = fe.BilinearForm(elastic).Assemble().mat.DeleteZeroElements(1e-7)
    matrix = fe.BilinearForm(inertia + viscous + dt / 2 * elastic).Assemble().mat
    inverse = matrix.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    push = fe.LinearForm(w[0] * fe.ds("inlet")).Assemble().vec

    displacement = fe.GridFunction(space)
    velocity, midway, load = (fe.GridFunction(space).vec for _ in range(3))
    for t in (np.arange(steps) + 0.5) * dt:
        inlet = float(PEAK * np.sin(np.pi * t / PULSE)) if t < PULSE else 0.0
        load.data = mass * velocity - stiffness * displacement.vec + inlet * push
        midway.data = inverse * load
        displacement.vec.data += dt * midway
        velocity *= -1
        velocity.data += 2 * midway
    return [displacement.components[0](mesh(i / 20, 0.5 + 1e-12))[1] for i in range(121)]


def main() -> None:
    fe.SetNumThreads(1)
    start = time.perf_counter()
    uy = wall_displacement(int(sys.argv[1]), int(sys.argv[2]))
    print(json.dumps({"seconds": time.perf_counter() - start, "uy": uy}))


main()
