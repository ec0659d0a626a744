"""A coupling of your own beside AMP: its error, its order and its spectrum on three pistons.

Run it with `python examples/own_coupling.py`. It writes own_coupling.png.
"""

import numpy as np
from matplotlib import pyplot as plt
from numpy.typing import ArrayLike

import ampfsi
from ampfsi.coupling import Amp, FluidScales


class ViscousLayer(Amp):
    """AMP with the impedance √(ρμ/Δt) of a viscous layer in place of the grid's μ/h."""

    def fluid_impedance(self, scales: FluidScales) -> ArrayLike:
        """z_f at each node of an interface."""
        density, viscosity, spacing, dt, _ = scales
        return density * spacing / dt + np.sqrt(density * viscosity / dt)


def main() -> None:
    """Print a row for each density and coupling, and draw the spectra."""
    couplings: dict[str, str | ampfsi.Coupling] = {"amp": "amp", "viscous-layer": ViscousLayer()}
    figure, panels = plt.subplots(2, 3, figsize=(10, 7), layout="constrained")
    print(f"{'delta':>6} {'coupling':>14} {'error in v':>11} {'order':>6} {'growth':>10}")
    for delta, column in zip([1e-3, 1, 1e3], panels.T, strict=True):
        for (name, coupling), ax in zip(couplings.items(), column, strict=True):
            case = ampfsi.Case("longitudinal-piston", delta=delta, coupling=coupling)
            study = ampfsi.converge(case, levels=[20, 40])
            spectrum = ampfsi.stability.spectrum(case, n=12)
            error, order = study.errors.v[-1], study.orders["v"]
            print(f"{delta:>6g} {name:>14} {error:>11.3e} {order:>6.2f} {spectrum.growth:>10.7f}")
            spectrum.plot(ax=ax).set_title(f"{name}, δ = {delta:g}")
    figure.savefig("own_coupling.png")


if __name__ == "__main__":
    main()
