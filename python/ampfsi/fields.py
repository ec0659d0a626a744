"""The solution at one time, as NumPy arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _matplotlib
from ._values import Array, Named

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from . import _core


class Grid(Named[Array]):
    """The arrays of one grid, or of one region of a mesh, by name.

    All have ``position``, ``reference`` (the undeformed position) and ``velocity``. The fluid adds
    ``pressure``, ``vorticity`` and ``divergence``, and a solid ``displacement`` and ``stress``
    (xx, xy, yy). On a grid they are indexed ``[j, i]``, and on a mesh ``[triangle, corner]``. A
    vector or a tensor has one more index, for its component. In three dimensions the indices are
    ``[k, j, i]`` or ``[tetrahedron, corner]``, and a stress is (xx, xy, xz, yy, yz, zz).

    Attributes:
        is_mesh: Whether it is a mesh of triangles or tetrahedra.
        used: False at the nodes in a hole of overlapping grids, where the values mean nothing.
    """

    def __init__(self, is_mesh: bool, used: NDArray[np.bool_], arrays: dict[str, Array]) -> None:
        super().__init__(arrays)
        self.is_mesh, self.used = is_mesh, used

    @property
    def is_fluid(self) -> bool:
        """Whether it belongs to the fluid."""
        return "pressure" in self


class Fields(Named[Grid]):
    """The grids by name, the fluid's first, as in ``fields["fluid"].pressure``.

    Attributes:
        time: The time of this state.
    """

    def __init__(self, fields: _core._Fields) -> None:
        self.time, grids = fields
        super().__init__({name: Grid(mesh, used, arrays) for name, mesh, used, arrays in grids})

    def plot(
        self,
        fluid: str | None = "pressure",
        solid: str | None = "displacement",
        *,
        ax: Axes | None = None,
        **options: Any,
    ) -> Axes:
        """Shade a quantity of the fluid and one of the solids with Matplotlib, where they lie now.

        A quantity is the name of an array, whose magnitude is shown if it has components, or one
        component, such as ``"velocity_x"`` or ``"stress_xy"``. ``None`` leaves a medium out. The
        ``options``, such as ``cmap``, ``vmin`` and ``vmax``, apply to the first that is shown.
        """
        return _matplotlib.shade(self, fluid, solid, ax, options)

    def _for_core(self) -> _core._Fields:
        return self.time, [(name, own.is_mesh, own.used, dict(own)) for name, own in self.items()]
