"""The peak of the wall's displacement in `elastic-tube-3d`, by an independent method.

The problem is solved as an axisymmetric one in NGSolve, linearised about rest, with Q4-Q3 elements
and the midpoint rule. x runs along the axis and y is the radius, in centimetres, grams and seconds.

    pip install ngsolve
    python tests/reference/round_tube.py
"""

import ngsolve as fe
import numpy as np
from netgen import meshing

RADII = [0.0, 0.25, 0.4, 0.46, 0.485, 0.495, 0.5, 0.55, 0.6]
MU, LAMBDA, VISCOSITY = 3e6 / 2.6, 3e6 * 0.3 / (1.3 * 0.4), 0.03
END, PULSE, PEAK = 8e-3, 3e-3, 13332.0


def section(cells: int) -> fe.Mesh:
    mesh = meshing.Mesh(dim=2)
    along = np.linspace(0, 5, cells + 1)
    rows = [[mesh.Add(meshing.MeshPoint(meshing.Pnt(x, y, 0))) for x in along] for y in RADII]
    fluid, wall = (mesh.AddRegion(name, dim=2) for name in ("fluid", "wall"))
    axis, inlet, outlet, clamp = (
        mesh.AddRegion(name, dim=1) for name in ("axis", "in", "out", "clamp")
    )
    for low, high, radius in zip(rows, rows[1:], RADII[1:], strict=False):
        medium, left, right = (fluid, inlet, outlet) if radius <= 0.5 else (wall, clamp, clamp)
        for i in range(cells):
            mesh.Add(meshing.Element2D(medium, [low[i], low[i + 1], high[i + 1], high[i]]))
        mesh.Add(meshing.Element1D([high[0], low[0]], index=left))
        mesh.Add(meshing.Element1D([low[-1], high[-1]], index=right))
    for i in range(cells):
        mesh.Add(meshing.Element1D(rows[0][i : i + 2], index=axis))
    return fe.Mesh(mesh)


def peak(cells: int, steps: int) -> tuple[float, float]:
    """In millimetres and milliseconds."""
    mesh, dt, r = section(cells), END / steps, fe.y
    space = fe.VectorH1(mesh, order=4, dirichletx="clamp", dirichlety="clamp|axis|in|out")
    space *= fe.H1(mesh, order=3, definedon="fluid")
    (v, p), (w, q) = space.TnT()
    fluid, wall = fe.dx("fluid", bonus_intorder=2), fe.dx("wall", bonus_intorder=2)
    # The hoop strain is the radial displacement over the radius.
    strains = 2 * (fe.InnerProduct(fe.Sym(fe.Grad(v)), fe.Sym(fe.Grad(w))) + v[1] * w[1] / r**2)
    div_v, div_w = fe.div(v) + v[1] / r, fe.div(w) + w[1] / r
    inertia = 2 / dt * r * v * w * fluid + 2.4 / dt * r * v * w * wall
    elastic = r * (MU * strains + LAMBDA * div_v * div_w) * wall
    viscous = r * (VISCOSITY * strains - p * div_w - q * div_v) * fluid
    mass, stiffness, matrix = (
        fe.BilinearForm(form).Assemble().mat
        for form in (inertia, elastic, inertia + viscous + dt / 2 * elastic)
    )
    inverse = matrix.Inverse(space.FreeDofs(), inverse="umfpack")
    push = fe.LinearForm(PEAK * r * w[0] * fe.ds("in")).Assemble().vec
    displacement, series = fe.GridFunction(space), []
    velocity, midway = (fe.GridFunction(space).vec for _ in range(2))
    for step in range(1, steps + 1):
        is_on = float((step - 0.5) * dt < PULSE)
        midway.data = inverse * (mass * velocity - stiffness * displacement.vec + is_on * push)
        displacement.vec.data += dt * midway
        velocity.data = (2 * midway - velocity).Evaluate()
        series.append((10 * displacement.components[0](mesh(2.5, 0.5 + 1e-12))[1], 1e3 * step * dt))
    return max(series)


fe.SetNumThreads(1)
for level in (25, 400), (50, 800):
    print("{} cells, {} steps: {:.5f} mm at {:.3f} ms".format(*level, *peak(*level)), flush=True)
