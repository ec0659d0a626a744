"""Ctrl-C, threads, processes and optimisers."""

import multiprocessing
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import ampfsi

# Large enough for a step to be shared among threads.
PISTON = {"n": 100, "time.end": 0.02}


def energy(result):
    return result.report["diagnostics"]["energy"]


def test_threads_give_the_serial_answers():
    def run(delta):
        coupling = ampfsi.coupling.Amp() if delta > 2 else "amp"
        return energy(ampfsi.run("longitudinal-piston", PISTON, delta=delta, coupling=coupling))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, [1, 2, 3, 4])) == list(map(run, [1, 2, 3, 4]))


def test_threads_may_share_a_simulation():
    simulation = ampfsi.Simulation("longitudinal-piston", n=100)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: (simulation.step(), simulation.fields), range(12)))
    assert simulation.steps == 12


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_give_the_serial_answers_after_the_parent_has_run(method):
    cases = [ampfsi.Case("longitudinal-piston", PISTON, delta=delta) for delta in (1, 2)]
    cases.append(ampfsi.Case(cases[0], coupling=ampfsi.coupling.Amp(3, 1)))
    alive = ampfsi.Simulation(cases[0])
    alive.step()
    serial = [energy(ampfsi.run(case)) for case in cases]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert list(map(energy, pool.map_async(ampfsi.run, cases).get(300))) == serial
        with pytest.raises(ampfsi.InputError, match="neither a file"):
            pool.apply_async(ampfsi.run, ["nothing"]).get(300)
    assert len(set(serial)) == 3


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_simulation_that_a_fork_has_copied_is_refused_there():
    simulation = ampfsi.Simulation("longitudinal-piston", n=20)

    def child():
        with pytest.raises(ampfsi.InputError, match="belongs to the process"):
            simulation.step()

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join(300)
    assert process.exitcode == 0


def test_an_optimiser_finds_the_viscosity_of_a_poiseuille_flow(channel):
    def miss(viscosity):
        result = ampfsi.run(channel, drop=8, fluid={"viscosity": viscosity})
        return result.probes.axis.vx[-1] - 1

    assert brentq(miss, np.float64(1), 4) == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize(
    "endless",
    [
        "ampfsi.run(case)",
        "ampfsi.run(case, coupling=ampfsi.coupling.Amp())",
        "ampfsi.converge(case)",
        "ampfsi.compare(case, schemes=['amp', 'monolithic'], levels=[10, 20])",
    ],
)
def test_ctrl_c_ends_work_that_would_take_hours_and_leaves_no_thread(endless):
    script = f"""
import os, signal, threading, time, ampfsi
case = ampfsi.Case("longitudinal-piston", {{"time.end": 1e6, "exact.amplitude": 1e-6}}, n=20)
before = len(os.listdir("/proc/self/task")) if os.path.exists("/proc") else None
threading.Timer(1.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {endless}
except KeyboardInterrupt:
    print("stopped")
while before and len(os.listdir("/proc/self/task")) > before:
    time.sleep(0.01)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (done.stdout, done.returncode) == (b"stopped\n", 0)
    assert b"panicked" not in done.stderr


@pytest.mark.parametrize("through", ["run", "command"])
def test_ctrl_c_leaves_a_checkpoint_to_resume_from(through):
    settings = {"n": 20, "time.end": 1e6, "exact.amplitude": 1e-6}
    arguments = {
        "run": ["-c", f"import ampfsi; ampfsi.run('longitudinal-piston', {settings}, out='run')"],
        "command": ["-m", "ampfsi", "run", "longitudinal-piston", "--out", "run"]
        + [f"--set={key}={value}" for key, value in settings.items()],
    }
    process = subprocess.Popen([sys.executable, *arguments[through]], stderr=subprocess.DEVNULL)
    history = Path("run/history.csv")
    while process.poll() is None and not (history.exists() and history.stat().st_size > 1000):
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    assert process.wait(120) == {"run": -signal.SIGINT, "command": 130}[through]
    with pytest.warns(ampfsi.CaseWarning, match="interrupted"):
        stopped = ampfsi.load("run")
    resumed = ampfsi.Simulation("longitudinal-piston", settings, out="run", resume=True)
    assert resumed.time == stopped.fields.time > 0
