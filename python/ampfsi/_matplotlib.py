"""Plots with Matplotlib, which is imported only when one is asked for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ._values import Array
from .errors import refusal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .fields import Fields, Grid

COMPONENTS = {"x": 0, "y": 1, "xx": 0, "xy": 1, "yy": 2}


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("a plot needs Matplotlib; run `pip install matplotlib`") from error
    return pyplot.subplots(layout="constrained")[1]


def lines(
    ax: Axes | None, curves: Iterable[tuple[str, Array, Array]], across: str, **style: Any
) -> Axes:
    """Curves with their labels, against one quantity."""
    ax = axes(ax)
    for label, x, y in curves:
        own: dict[str, Any] = {"label": label, **style}
        ax.plot(x, y, **own)
    ax.set_xlabel(across)
    ax.legend()
    return ax


def _values(grid: Grid, quantity: str) -> Array:
    name, _, part = quantity.partition("_")
    parts = [own for own in COMPONENTS if len(own) == (2 if name == "stress" else 1)]
    has_parts = name in grid and grid[name].ndim > grid.used.ndim
    if name not in grid or (part and not (has_parts and part in parts)):
        remedy = f"use one of {', '.join(grid)}, or a component such as velocity_x"
        raise refusal(f"there is no quantity {quantity!r} here", remedy)
    if part:
        return grid[name][..., COMPONENTS[part]]
    if not has_parts:
        return grid[name]
    # The off-diagonal stress stands twice in the tensor.
    weights = np.array([1, 2, 1]) if name == "stress" else 1
    return np.asarray(np.sqrt((weights * grid[name] ** 2).sum(axis=-1)))


def _triangles(grid: Grid) -> Any:
    """The corners of triangles that cover the grid's used cells."""
    nodes: Any = np.arange(grid.used.size).reshape(grid.used.shape)
    if not grid.is_mesh:
        a, b, c, d = nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]
        nodes = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    return nodes[grid.used.ravel()[nodes].all(axis=1)]


def shade(
    fields: Fields, fluid: str | None, solid: str | None, ax: Axes | None, options: dict[str, Any]
) -> Axes:
    """Each medium with a colour bar of its own."""
    if any(grid.position.shape[-1] == 3 for grid in fields.values()):
        remedy = "use the result's own picture, which shows the plane in output.slice"
        raise refusal("Matplotlib shades only fields in two dimensions", remedy)
    ax = axes(ax)
    extent = np.ptp(np.concatenate([own.position.reshape(-1, 2) for own in fields.values()]), 0)
    location = "bottom" if extent[0] > 2 * extent[1] else "right"
    for is_fluid, quantity, colours in [(True, fluid, "viridis"), (False, solid, "magma")]:
        grids = [grid for grid in fields.values() if grid.is_fluid == is_fluid]
        if quantity is None or not grids:
            continue
        layers = [(grid, _values(grid, quantity)) for grid in grids]
        seen = np.concatenate([values[grid.used] for grid, values in layers])
        limits = {} if "norm" in options else {"vmin": seen.min(), "vmax": seen.max()}
        style: dict[str, Any] = {"cmap": colours, "shading": "gouraud", **limits, **options}
        options = {}
        for grid, values in layers:
            x, y = grid.position.reshape(-1, 2).T
            shown = ax.tripcolor(x, y, values.ravel(), triangles=_triangles(grid), **style)
        label = f"{'fluid' if is_fluid else 'solid'} {quantity}"
        bar = ax.figure.colorbar(shown, ax=ax, label=label, location=location, shrink=0.7)
        bar.ax.locator_params(nbins=4)
    ax.set(aspect="equal", xlabel="x", ylabel="y", title=f"t = {fields.time:.6g}")
    ax.margins(0)
    return ax
