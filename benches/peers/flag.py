"""Turek and Hron's FSI3 in NGSolve: monolithic ALE with Taylor-Hood elements of order four.

The time step is Crank and Nicolson's, shifted by one step toward the implicit side so that it stays
stable. Newton's method keeps its factors while they converge well. The argument is the end time.
"""

import json
import math
import sys
from typing import Any

import ngsolve as fe
from netgen import occ

ORDER, SIZE = 4, 0.08
DENSITY, VISCOSITY, MU, LAMBDA = 1e3, 1.0, 2e6, 8e6
# The step from each time on. It is long until the flag swings.
STEPS = {0.0: 0.05, 2.0: 0.01, 4.0: 0.005}
# Newton's method ends at this root mean square change of the velocity, and factorises anew once an
# iteration leaves this share of the last one's change.
TOLERANCE, SLOW = 1e-5, 0.35
# The weights of the mesh motion and of d_t = v, which keep the first from acting on the flag.
MESH_WEIGHT, KINEMATIC_WEIGHT = 1e-14, 1e3
EYE = fe.Id(2)


def channel() -> fe.Mesh:
    cylinder = occ.Circle((0.2, 0.2), 0.05).Face()
    strip = occ.MoveTo(0.2, 0.19).Rectangle(0.4, 0.02).Face()
    cylinder.edges.name, strip.edges.name = "fixed", "wet"
    cylinder.edges.maxh = strip.edges.maxh = SIZE / 4
    flag = strip - cylinder
    flag.faces.name = "flag"
    flag.vertices[occ.X > 0.59].maxh = SIZE / 20
    whole = occ.Rectangle(2.5, 0.41).Face()
    whole.edges.name = "fixed"
    whole.edges.Min(occ.X).name, whole.edges.Max(occ.X).name = "inlet", "outlet"
    water = whole - cylinder - flag
    water.faces.name = "water"
    shape = occ.OCCGeometry(occ.Glue([water, flag]), dim=2)
    mesh = fe.Mesh(shape.GenerateMesh(maxh=SIZE, grading=0.5))
    mesh.Curve(ORDER)
    return mesh


def weak_form(space: Any, old: fe.GridFunction, dt: fe.Parameter) -> fe.BilinearForm:
    """The residual of one step from `old`, on the undeformed mesh."""
    (v, p, d), (test_v, test_p, test_d) = space.TnT()
    v_old, _, d_old = old.components
    mesh_velocity, theta = (d - d_old) / dt, 0.5 + dt
    water, flag = fe.CF(0), KINEMATIC_WEIGHT * mesh_velocity * test_d
    for share, velocity, displacement in (theta, v, d), (1 - theta, v_old, d_old):
        deformation = EYE + fe.Grad(displacement)
        volume, inverse = fe.Det(deformation), fe.Inv(deformation)
        gradient, test_gradient = fe.Grad(velocity) * inverse, fe.Grad(test_v) * inverse
        viscous = VISCOSITY * fe.InnerProduct(gradient + gradient.trans, test_gradient)
        advective = DENSITY * (gradient * (velocity - mesh_velocity)) * test_v
        water += volume * (share * (viscous + advective) + DENSITY / 2 / dt * (v - v_old) * test_v)
        if velocity is v:
            water -= volume * (p * fe.Trace(test_gradient) + test_p * fe.Trace(gradient))
        strain = (deformation.trans * deformation - EYE) / 2
        stress = deformation * (2 * MU * strain + LAMBDA * fe.Trace(strain) * EYE)
        flag += share * fe.InnerProduct(stress, fe.Grad(test_v))
        flag -= share * KINEMATIC_WEIGHT * velocity * test_d
    flag += DENSITY / dt * (v - v_old) * test_v
    # Small cells are stiffer, so that those at the tip keep their shape.
    mesh_strains = fe.InnerProduct(fe.Sym(fe.Grad(d)), fe.Sym(fe.Grad(test_d)))
    water += MESH_WEIGHT / fe.specialcf.mesh_size**2 * mesh_strains
    return fe.BilinearForm(water.Compile() * fe.dx("water") + flag.Compile() * fe.dx("flag"))


def tip_motion(end: float) -> list[tuple[float, float]]:
    """The time and the tip's u_y after each step."""
    mesh = channel()
    velocities = fe.VectorH1(mesh, order=ORDER, dirichlet="inlet|fixed")
    space = velocities * fe.H1(mesh, order=ORDER - 1, definedon="water")
    space *= fe.VectorH1(mesh, order=ORDER, dirichlet="inlet|fixed|outlet")
    new, old, inflow, residual, change = (fe.GridFunction(space) for _ in range(5))
    profile = 12 * fe.y * (0.41 - fe.y) / 0.41**2
    inflow.components[0].Set((profile, 0), definedon=mesh.Boundaries("inlet"))
    dt, free = fe.Parameter(STEPS[0]), fe.Projector(space.FreeDofs(), True)
    form, factors, t, series = weak_form(space, old, dt), None, 0.0, []
    while t < end:
        step = STEPS[max(start for start in STEPS if start <= t)]
        if step != dt.Get():
            factors = None
        change.vec.data = (step / dt.Get()) * (new.vec - old.vec).Evaluate() + new.vec
        old.vec.data = new.vec
        dt.Set(step)
        t = round(t + step, 9)
        ramp = math.sin(math.pi / 4 * min(t, 2)) ** 2
        new.vec.data = free * change.vec + ramp * inflow.vec
        size = math.inf
        while size > TOLERANCE:
            if factors is None:
                form.AssembleLinearization(new.vec)
                factors, size = form.mat.Inverse(space.FreeDofs(), inverse="umfpack"), math.inf
            form.Apply(new.vec, residual.vec)
            change.vec.data = factors * residual.vec
            new.vec.data -= change.vec
            last, size = size, fe.Norm(change.components[0].vec) / math.sqrt(velocities.ndof)
            if size > max(SLOW * last, TOLERANCE):
                factors = None
        series.append((t, new.components[2](mesh(0.6, 0.2))[1]))
    return series


fe.SetNumThreads(1)
print(json.dumps({"tip": tip_motion(float(sys.argv[1]))}))
