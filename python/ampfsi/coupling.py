"""Partitioned couplings written in Python.

A coupling makes the choices in which AMP, TP and ATP differ. Each method is called once for each
interface, with arrays over its nodes. Those with a second index have the normal direction in column
0, and then the tangent. On both sides the normal n points out of the fluid.
"""

from __future__ import annotations

import abc
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._values import Array
from .errors import refusal

__all__ = ["Amp", "Coupling", "FluidScales", "Impedances", "Trace"]


class FluidScales(NamedTuple):
    """The fluid and its discretisation, indexed ``[node]``."""

    density: Array
    """ρ."""
    viscosity: Array
    """μ."""
    spacing: Array
    """The grid spacing h along the normal."""
    dt: Array
    """The time step."""
    shear_impedance: Array
    """z_s of the solid that the fluid meets."""


class Impedances(NamedTuple):
    """The impedances that meet, indexed ``[node, direction]``."""

    fluid: Array
    """z_f, from :meth:`Coupling.fluid_impedance`."""
    solid: Array
    """z_p along the normal and z_s along a tangent."""


class Trace(NamedTuple):
    """The velocity and the traction σn on one side, indexed ``[node, direction]``."""

    velocity: Array
    traction: Array


class Coupling(abc.ABC):
    """One solid step and two fluid stages a time step, with no iteration, beside an explicit solid.

    The methods must depend on their arguments alone. A step may be taken again, and the search for
    growth calls them on small problems of its own, from several threads.
    """

    @property
    def name(self) -> str:
        """A short name for reports; by default that of the class."""
        return type(self).__name__

    @abc.abstractmethod
    def fluid_impedance(self, scales: FluidScales) -> ArrayLike:
        """The fluid impedance z_f at each node, finite and not negative."""

    @abc.abstractmethod
    def robin_coefficient(self, z: Impedances) -> ArrayLike:
        """The z in the fluid's condition σn + z v = σ_s n + z v_s, the paper's (3.1).

        Zero gives the fluid the solid's traction, and infinity gives it the solid's velocity.
        """

    @abc.abstractmethod
    def project(self, z: Impedances, fluid: Trace, solid: Trace) -> Trace:
        """The solid's interface values after the fluid's predictor (step 5)."""

    def finish(self, z: Impedances, fluid: Trace, solid: Trace) -> Trace:
        """The solid's interface values after the fluid's corrector (step 9)."""
        return self.project(z, fluid, solid)


class Amp(Coupling):
    """AMP, as a base for variations of it. It has the bits of the built-in scheme."""

    c_am = 1.0
    c_ad = 2.0

    def __init__(self, c_am: float = c_am, c_ad: float = c_ad) -> None:
        self.c_am, self.c_ad = c_am, c_ad

    def fluid_impedance(self, scales: FluidScales) -> ArrayLike:
        """z_f = C_AM ρh/Δt + C_AD μ/h, the paper's (3.7)."""
        density, viscosity, spacing, dt, _ = scales
        return self.c_am * density * spacing / dt + self.c_ad * viscosity / spacing

    def robin_coefficient(self, z: Impedances) -> ArrayLike:
        """The solid's own impedance."""
        return z.solid

    def project(self, z: Impedances, fluid: Trace, solid: Trace) -> Trace:
        """The solution of the Riemann problem between the two media, the paper's (3.6)."""
        total = z.fluid + z.solid
        velocity = (
            z.fluid * fluid.velocity + z.solid * solid.velocity + (solid.traction - fluid.traction)
        )
        traction = (
            z.solid * fluid.traction
            + z.fluid * solid.traction
            + z.fluid * z.solid * (solid.velocity - fluid.velocity)
        )
        return Trace(velocity / total, traction / total)

    def finish(self, z: Impedances, fluid: Trace, solid: Trace) -> Trace:
        """The fluid's values."""
        return fluid


class _Adapter:
    """What the solver calls: it names the arrays for a coupling, and checks what comes back."""

    def __init__(self, coupling: Coupling) -> None:
        self.coupling, self.name = coupling, str(coupling.name)
        if self.name == "amp":
            # The solver would take it for AMP beside an implicit solid, and skip its projections.
            raise refusal("the name 'amp' belongs to the built-in scheme", "rename the coupling")

    def fluid_impedance(self, scales: Sequence[Array]) -> Array:
        found = self.coupling.fluid_impedance(FluidScales(*scales))
        z = self._shaped(found, "fluid_impedance", scales[0].shape)
        self._require(np.isfinite(z) & (z >= 0), z, "fluid_impedance", "finite and not negative")
        return z

    def robin_coefficient(self, z: Sequence[Array]) -> Array:
        found = self.coupling.robin_coefficient(Impedances(*z))
        robin = self._shaped(found, "robin_coefficient", z[0].shape)
        self._require(robin >= 0, robin, "robin_coefficient", "zero, positive or infinite")
        return robin

    def trace(
        self, method: str, z: Sequence[Array], fluid: Sequence[Array], solid: Sequence[Array]
    ) -> list[Array]:
        found = getattr(self.coupling, method)(Impedances(*z), Trace(*fluid), Trace(*solid))
        if not isinstance(found, tuple) or len(found) != 2:
            cause = f"{self.name}.{method} returned a {type(found).__name__}"
            raise refusal(cause, "return Trace(velocity, traction)")
        return [self._shaped(part, method, z[0].shape) for part in found]

    def _shaped(self, found: ArrayLike, method: str, shape: tuple[int, ...]) -> Array:
        array = np.asarray(found)
        # A list over the nodes must not pass for one over the directions.
        fits = array.ndim in (0, len(shape)) and all(
            own in (1, wanted) for own, wanted in zip(array.shape, shape, strict=False)
        )
        if array.dtype.kind not in "fiu" or not fits:
            cause = f"{self.name}.{method} returned {array.dtype} values of shape {array.shape}"
            raise refusal(cause, f"return a real number, or a real array of shape {shape}")
        if array.shape != shape:
            array = np.broadcast_to(array, shape)
        return array.astype(np.float64, copy=False)

    def _require(self, holds: ArrayLike, values: Array, method: str, rule: str) -> None:
        if not np.all(holds):
            cause = f"{self.name}.{method} returned {values[np.logical_not(holds)][0]}"
            raise refusal(cause, f"make it {rule}")
