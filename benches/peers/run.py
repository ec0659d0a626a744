"""Runs ampfsi and its peers in turn, and prints medians and ratios.

    python3 benches/peers/run.py [--repeats N] [WORK ...]

The peers are installed from PyPI into target/peers. Everything runs on one thread, unless its row
says otherwise.
"""

import argparse
import csv
import json
import os
import re
import shutil
import subprocess
import sys
import time
import venv
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "target/release/ampfsi"
SCRATCH = ROOT / "target/peers"
PYTHON = SCRATCH / ("Scripts" if os.name == "nt" else "bin") / "python"
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")

# The cheapest settings found that bring the wall's displacement within 0.5%.
WAVE = (
    "n=32 fluid.grid.cells.1=28 fluid.grid.cluster.top=12 solid.elements=[48,1] time.dt=3e-5"
    " solver.tolerance=1e-5"
)
WAVE_MONOLITHIC = "coupling.scheme=monolithic n=11 time.dt=5e-5"
NGSOLVE_CELLS_AND_STEPS = ["12", "150"]
# The same for 1% on the moving tube. tp-iterated needs the explicit solid.
MOVING = {
    "amp": "n=24 fluid.grid.cells.1=16 fluid.grid.cluster.top=10 solid.method=implicit"
    " solid.elements=[48,1] time.dt=3e-5 solver.tolerance=1e-4",
    "monolithic": "n=10 fluid.grid.cells.1=4 time.dt=6e-5",
}
ITERATED = dict.fromkeys(["amp", "tp-iterated"], "n=64 time.cfl=1")
MOVING_REFERENCE = "coupling.scheme=monolithic n=25"
# The same for 3% in the amplitude and the frequency of the flag's tip, and both programs' end time.
FLAG, FLAG_END = "n=72 time.cfl=1 solver.tolerance=1e-4", "7.5"

Figures = dict[str, float]
Trial = Callable[[], Figures]


def output_of(*command: str | Path) -> str:
    environment = os.environ | ONE_THREAD
    # PyClaw leaves a log in its working folder.
    folder = SCRATCH if command[0] == PYTHON else ROOT
    ended = subprocess.run(command, cwd=folder, env=environment, text=True, capture_output=True)
    if ended.returncode:
        print(ended.stderr, file=sys.stderr)
    ended.check_returncode()
    return ended.stdout


def process(*command: str | Path) -> Any:
    """The JSON that a command prints, with the seconds of the whole `process`."""
    start = time.perf_counter()
    report = json.loads(output_of(*command))
    return report | {"process": time.perf_counter() - start}


def install(*packages: str) -> None:
    if not PYTHON.exists():
        venv.create(SCRATCH, with_pip=True)
    output_of(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *packages)


def peer(script: str, *arguments: str | Path) -> Any:
    return process(PYTHON, Path(__file__).resolve().with_name(script), *arguments)


def bench(name: str, *arguments: str) -> str:
    return output_of("cargo", "bench", "--quiet", "--locked", "--bench", name, "--", *arguments)


def number_before(words: str, text: str) -> float:
    return float(re.findall(rf"(\S+) {words}", text)[0])


def wall(case: str, settings: str) -> tuple[float, list[float]]:
    """The seconds of a whole run, and the wall's displacement at its end."""
    options = [f"--set={setting}" for setting in ["output.enabled=false", *settings.split()]]
    report = process(PROGRAM, "run", case, "--json", "--threads=1", *options)
    return report["process"], report["probes"]["wall"]["uy"]


def percent_off(found: list[float], reference: list[float]) -> float:
    greatest = max(abs(a - b) for a, b in zip(found, reference, strict=True))
    return 100 * greatest / max(map(abs, reference))


def tube_trial(case: str, settings: str, reference: list[float]) -> Trial:
    def trial() -> Figures:
        seconds, uy = wall(case, settings)
        return {"seconds": seconds, "% error": percent_off(uy, reference)}

    return trial


def step_trial(case: str, n: int, threads: int, steps: int) -> Trial:
    def trial() -> Figures:
        text = bench("step", "--one", case, str(n), str(threads), str(steps))
        return {unit: number_before(unit, text) for unit in ["ns a node and step", "bytes a node"]}

    return trial


def kernel(name: str) -> Any:
    return json.loads(bench("kernels", name))[name]


def wave() -> dict[str, Trial]:
    install("numpy", "ngsolve")
    rows = (ROOT / "tests/data/pressure-wave-uy.csv").read_text().splitlines()[1:]
    reference = [float(row["uy"]) for row in csv.DictReader(rows)]

    def ngsolve(clock: str) -> Figures:
        report = peer("tube.py", *NGSOLVE_CELLS_AND_STEPS)
        return {"seconds": report[clock], "% error": percent_off(report["uy"], reference)}

    return {
        "amp": tube_trial("pressure-wave", WAVE, reference),
        "NGSolve": lambda: ngsolve("process"),
        "NGSolve without start-up": lambda: ngsolve("seconds"),
        "our monolithic": tube_trial("pressure-wave", WAVE_MONOLITHIC, reference),
    }


def moving(schemes: dict[str, str]) -> dict[str, Trial]:
    case = "pressure-wave-moving"
    _, reference = wall(case, MOVING_REFERENCE)
    return {
        scheme: tube_trial(case, f"coupling.scheme={scheme} {settings}", reference)
        for scheme, settings in schemes.items()
    }


def swing(tip: list[list[float]]) -> Figures:
    """The amplitude and the frequency over the last five periods of a series of (t, u_y)."""
    rising = zip(tip, tip[1:], strict=False)
    zeros = [a[0] + (b[0] - a[0]) * a[1] / (a[1] - b[1]) for a, b in rising if a[1] < 0 <= b[1]]
    last = [uy for t, uy in tip if zeros[-6] <= t <= zeros[-1]]
    return {"mm": 500 * (max(last) - min(last)), "Hz": 5 / (zeros[-1] - zeros[-6])}


def flag() -> dict[str, Trial]:
    install("ngsolve")

    def ours() -> Figures:
        folder, settings = SCRATCH / "flag", [f"time.end={FLAG_END}", *FLAG.split()]
        options = ["--json", "--threads=1", "--overwrite", f"--out={folder}"]
        options += [f"--set={setting}" for setting in ["output.pictures=false", *settings]]
        seconds = process(PROGRAM, "run", "turek-hron-fsi3", *options)["process"]
        rows = csv.DictReader((folder / "probes/tip.csv").read_text().splitlines())
        return {"seconds": seconds} | swing(
            [[float(row["time"]), float(row["uy"])] for row in rows]
        )

    def ngsolve() -> Figures:
        report = peer("flag.py", FLAG_END)
        return {"seconds": report["process"]} | swing(report["tip"])

    return {"amp": ours, "NGSolve": ngsolve}


def flap() -> dict[str, Trial]:
    options = ["--json", "--threads=2", "--overwrite", f"--out={SCRATCH / 'flap'}"]
    command = [str(PROGRAM), "run", "perpendicular-flap", *options]
    return {"two threads": lambda: {"seconds": process(*command)["process"]}}


def overlapping() -> dict[str, Trial]:
    levels = {"longitudinal-piston": 160, "radial-piston": 100, "five-bodies": 40}
    return {case: step_trial(case, n, 1, 300) for case, n in levels.items()}


def pressure(grid: str) -> dict[str, Trial]:
    install("numpy", "scipy", "pyamg")
    return {
        "ampfsi": lambda: kernel(grid),
        "PyAMG": lambda: {"seconds": peer("poisson.py", grid)["seconds"]},
    }


def solid() -> dict[str, Trial]:
    trials: dict[str, Trial] = {
        "ampfsi": lambda: {"seconds": kernel("solid")["seconds"]},
        "STREAM triad": lambda: {"seconds": kernel("solid")["triad_seconds"]},
    }
    if not shutil.which("gfortran"):
        print("PyClaw is left out: it needs gfortran.", file=sys.stderr)
        return trials
    try:
        install("numpy", "clawpack")
    except subprocess.CalledProcessError:
        print("PyClaw is left out: it did not build.", file=sys.stderr)
        return trials
    return trials | {"PyClaw": lambda: {"seconds": peer("elasticity.py")["seconds"]}}


def sweep() -> dict[str, Trial]:
    install("numpy")
    points = ROOT / "tests/data/normal_modes.csv"
    return {
        "ampfsi": lambda: {"µs a count": number_before("µs", bench("stability", "counts"))},
        "NumPy": lambda: {"µs a count": 1e6 * peer("roots.py", points)["seconds"]},
    }


def threads(n: int, steps: int) -> dict[str, Trial]:
    counts = {"two threads": 2, "one thread": 1}
    return {name: step_trial("longitudinal-piston", n, k, steps) for name, k in counts.items()}


def sizes(case: str, *levels: tuple[int, int]) -> dict[str, Trial]:
    return {f"n = {n}, two threads": step_trial(case, n, 2, steps) for n, steps in levels}


def python(settings: str) -> dict[str, Trial]:
    """The same run from the command and from `ampfsi.run`, without either's start-up."""
    install("--force-reinstall", str(ROOT))
    pairs = ["output.enabled=false", "output.history=false", *settings.split()]
    options = [f"--set={setting}" for setting in pairs]
    command = [str(PROGRAM), "run", "longitudinal-piston", "--json", "--threads=1", *options]
    return {
        "the command": lambda: {"seconds": process(*command)["seconds"]},
        "Python": lambda: {"seconds": peer("package.py", "longitudinal-piston", *pairs)["seconds"]},
    }


WORKS: dict[str, Callable[[], dict[str, Trial]]] = {
    "wave": wave,
    "moving": lambda: moving(MOVING),
    "flag": flag,
    "overlapping": overlapping,
    "solid": solid,
    "threads-20": lambda: threads(20, 75),
    "threads-160": lambda: threads(160, 1000),
    "threads-640": lambda: threads(640, 90),
    "piston-size": lambda: sizes("longitudinal-piston", (160, 1000), (506, 150)),
    "bodies-size": lambda: sizes("five-bodies", (40, 300), (126, 60)),
    "box-size": lambda: sizes("piston-3d", (40, 90), (86, 24)),
    "sphere-size": lambda: sizes("sphere", (10, 45), (22, 15)),
    "iterated": lambda: moving(ITERATED),
    "flap": flap,
    "cartesian": lambda: pressure("cartesian"),
    "curvilinear": lambda: pressure("curvilinear"),
    "sweep": sweep,
    "python": lambda: python("n=120"),
}
# These take a quarter of an hour each, and are run once.
LONG = {"flag", "iterated"}


def report(work: str, repeats: int) -> None:
    """A line for each trial. Its ratio is its first figure over that of the first trial."""
    trials = WORKS[work]()
    rounds = [{name: trial() for name, trial in trials.items()} for _ in range(repeats)]
    costs = []
    for name, units in rounds[0].items():
        medians = {unit: median(each[name][unit] for each in rounds) for unit in units}
        costs.append(next(iter(medians.values())))
        figures = ", ".join(f"{value:.4g} {unit}" for unit, value in medians.items())
        print(f"{work:12} {name:25} ratio {costs[-1] / costs[0]:<8.4g} {figures}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Runs ampfsi beside its peers.")
    parser.add_argument("works", nargs="*", metavar="WORK", help=", ".join(WORKS))
    parser.add_argument("--repeats", type=int, default=3, help="runs of each; 3 by default")
    options = parser.parse_args()
    if unknown := set(options.works) - set(WORKS):
        parser.error(f"there is no {', '.join(unknown)}; take some of {', '.join(WORKS)}")
    if options.repeats < 1:
        parser.error("--repeats must be 1 or more")
    subprocess.check_call(["cargo", "build", "--release", "--locked"], cwd=ROOT)
    for work in options.works or WORKS:
        report(work, 1 if work in LONG else options.repeats)


main()
