"""How far a flap bends against its stiffness, and which stiffness gives a wanted deflection.

Run it with `python examples/flap_sweep.py`. It needs SciPy, and writes flap_sweep.png.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from matplotlib import pyplot as plt
from scipy.optimize import brentq

import ampfsi

# The first swing of the benchmark's flap, on a coarse grid so that the example is quick.
FLAP = ampfsi.Case("perpendicular-flap", n=6, time={"end": 1.2})
WANTED = 0.1


def run(young: float) -> ampfsi.Result:
    """One run on one thread, since the sweep already fills the cores."""
    return ampfsi.run(FLAP, {"solids.flap.young": young}, threads=1)


def deflection(result: ampfsi.Result) -> float:
    """The furthest that the tip has moved downstream."""
    return float(result.probes["tip"]["ux"].max())


def main() -> None:
    """Sweep Young's modulus in parallel, and then search between the ends of the sweep."""
    moduli = np.geomspace(4e6, 3.2e7, 4)
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(run, moduli))

    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    for young, result in zip(moduli, results, strict=True):
        print(f"E = {young:.2e}: the tip moves by {deflection(result):.4f}")
        result.probes["tip"].plot("ux", ax=left, label=f"E = {young:.1e}")
    left.set_ylabel("the tip's displacement")
    results[0].plot("velocity", None, ax=right)
    figure.savefig("flap_sweep.png")

    # The deflection is nearly a power of the modulus, so the search works on logarithms.
    def miss(log_young: float) -> float:
        return float(np.log(deflection(run(np.exp(log_young))) / WANTED))

    young = np.exp(brentq(miss, *np.log(moduli[[0, -1]]), xtol=0.01))
    print(f"E = {young:.2e} gives the wanted {WANTED}")


if __name__ == "__main__":
    main()
