"""Measures runs on several MPI ranks of one machine.

    python3 benches/ranks.py [speed] [memory] [traffic]

It builds with the feature `mpi`. docs/clusters.md explains the results.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = (ROOT / "tests/open-mpi.env").read_text().splitlines()
OPEN_MPI = dict(line.split("=") for line in SETTINGS if "=" in line)
# Runs its arguments, and then adds their peak resident kilobytes to a file.
MEASURED = """import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], close_fds=False)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open("memory", "a"))
sys.exit(status)"""


class Work(NamedTuple):
    case: str
    n: int
    dt: float


# A million nodes each. The piston's solves take transforms, and the sphere's pressure takes hypre.
LARGE = [Work("piston-3d", 86, 1e-3), Work("sphere", 20, 5e-3)]
COUNTED = [Work("piston-3d", 40, 2e-3), Work("sphere", 10, 1e-2)]


def run(program: Path, work: Work, ranks: int, steps: int, *, writes: bool, counts: bool) -> Any:
    """The run's report, with each rank's `megabytes` and the busiest rank's `traffic`."""
    settings = [f"n={work.n}", f"time.dt={work.dt}", f"time.end={steps * work.dt}"]
    settings += [f"output.enabled={str(writes).lower()}", f"output.interval={steps * work.dt}"]
    command = ["mpirun", "-q", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)]
    command += [sys.executable, "-c", MEASURED, str(program), "run", work.case]
    command += ["--json", "--timings", "--threads=1", *(f"--set={each}" for each in settings)]
    # Open MPI's own monitor also sees what hypre sends.
    monitor = {
        "OMPI_MCA_pml": "ob1,monitoring",
        "OMPI_MCA_pml_monitoring_enable": "2",
        "OMPI_MCA_pml_monitoring_enable_output": "3",
        "OMPI_MCA_pml_monitoring_filename": "traffic",
    }
    environment = os.environ | OPEN_MPI | (monitor if counts else {})
    with tempfile.TemporaryDirectory() as name:
        ended = subprocess.run(command, cwd=name, env=environment, text=True, capture_output=True)
        if ended.returncode:
            sys.exit(ended.stderr)
        report, folder = json.loads(ended.stdout), Path(name)
        report["megabytes"] = [int(kb) / 1024 for kb in (folder / "memory").read_text().split()]
        each = [counted(path.read_text()) for path in folder.glob("traffic.*.prof")]
        report["traffic"] = [max(kind) for kind in zip(*each, strict=True)]
    return report


def counted(profile: str) -> tuple[int, int, int]:
    """The messages and bytes that a rank sent to single ranks, and its collective operations."""
    sent = re.findall(r"^E\s.*?(\d+) bytes\s+(\d+) msgs", profile, re.MULTILINE)
    collective = re.findall(r"^A2A\s.*?(\d+) msgs", profile, re.MULTILINE)
    messages, size = (sum(int(pair[k]) for pair in sent) for k in (1, 0))
    return messages, size, sum(map(int, collective))


def speed(program: Path) -> None:
    for work in LARGE:
        rounds = [
            [run(program, work, ranks, 8, writes=False, counts=False) for ranks in (1, 2)]
            for _ in range(3)
        ]
        one, two = (
            median(pair[k]["timings"]["ns_per_node_step"] for pair in rounds) for k in (0, 1)
        )
        print(
            f"{work.case}, {rounds[0][0]['nodes']} nodes: {one:.0f} ns a node and step on one rank,"
            f" {two:.0f} on two, {one / two:.2f} times as fast",
            flush=True,
        )


def memory(program: Path) -> None:
    for work in LARGE:
        for writes in False, True:
            one, four = (
                max(run(program, work, ranks, 3, writes=writes, counts=False)["megabytes"])
                for ranks in (1, 4)
            )
            print(
                f"{work.case}, {'with' if writes else 'without'} output: {one:.0f} MB on one rank,"
                f" at most {four:.0f} on each of four, or {four / one:.0%}",
                flush=True,
            )


def traffic(program: Path) -> None:
    """The difference between runs of two lengths leaves out the set-up."""
    for work in COUNTED:
        serial = run(program, work, 1, 8, writes=False, counts=False)
        for ranks in 2, 4, 8, 16, 32:
            short, long = (run(program, work, ranks, k, writes=False, counts=True) for k in (4, 8))
            messages, size, reductions = (
                (late - early) / 4
                for early, late in zip(short["traffic"], long["traffic"], strict=True)
            )
            print(
                f"{work.case}, {ranks} ranks: {messages:.0f} messages, {size / 1e6:.2f} MB and"
                f" {reductions:.0f} reductions a step; {iterations(long) / iterations(serial):.2f}"
                " times the serial iterations",
                flush=True,
            )


def iterations(report: Any) -> int:
    return sum(report["timings"][f"{kind}_iterations"] for kind in ("velocity", "pressure"))


def main() -> None:
    parts = {"speed": speed, "memory": memory, "traffic": traffic}
    parser = argparse.ArgumentParser(description="Measures ampfsi on several MPI ranks.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--program", type=Path, help="a build with MPI, in place of making one")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no {', '.join(unknown)}; take some of {', '.join(parts)}")
    if not options.program:
        subprocess.check_call("cargo build --release --locked --features mpi".split(), cwd=ROOT)
    for part in options.parts or parts:
        parts[part]((options.program or ROOT / "target/release/ampfsi").resolve())


main()
