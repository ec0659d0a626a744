"""Whole runs: the same bits as the command, results, errors and pictures."""

import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ampfsi


def repeatable(report):
    return {k: v for k, v in report.items() if k not in ("seconds", "folder", "checkpoint")}


def assert_same_fields(a, b):
    assert list(a) == list(b)
    assert a.time == pytest.approx(b.time, rel=1e-13)
    for name, grid in a.items():
        assert (grid.is_mesh, set(grid)) == (b[name].is_mesh, set(b[name]))
        np.testing.assert_array_equal(grid.used, b[name].used)
        np.testing.assert_equal(dict(grid), dict(b[name]))


def assert_same(a, b):
    assert repeatable(a.report) == repeatable(b.report)
    assert_same_fields(a.fields, b.fields)
    np.testing.assert_equal(dict(a.history), dict(b.history))
    for kind in ["probes", "forces"]:
        tables = [{name: dict(own) for name, own in getattr(r, kind).items()} for r in (a, b)]
        np.testing.assert_equal(*tables)


@pytest.mark.filterwarnings("ignore::ampfsi.CaseWarning")
@pytest.mark.parametrize(
    "case, settings",
    [
        ("longitudinal-piston", {"delta": 1e-3, "n": 20, "output.interval": 0.25}),
        ("ring-in-channel", {"n": 30, "time.end": 0.1, "output.interval": 0.04}),
        ("perpendicular-flap", {"n": 6, "time.end": 0.05, "output.series_interval": 0.01}),
        ("pressure-wave", {"n": 6, "coupling.scheme": "monolithic", "output.interval": 0.005}),
    ],
)
def test_a_run_has_the_bits_of_the_command_and_writes_nothing(case, settings, command, folder):
    result = ampfsi.run(case, settings, frames=True)
    assert not list(folder.iterdir())
    report = command(f"run {case} " + " ".join(f"--set {k}={v}" for k, v in settings.items()))
    assert set(result.report) == set(report)
    assert repeatable(result.report) == repeatable(report)

    loaded = ampfsi.load(report["folder"])
    assert_same(result, loaded)
    assert len(result.frames) == len(loaded.frames) > 0
    for pair in zip(result.frames, loaded.frames, strict=True):
        assert_same_fields(*pair)
    assert result.png() == Path(report["folder"], "fields.png").read_bytes()

    # NumPy's own readers agree.
    history = np.genfromtxt(Path(report["folder"], "history.csv"), delimiter=",", names=True)
    np.testing.assert_array_equal(history["energy"], result.history.energy)
    name, grid = next(iter(result.fields.items()))
    stored = np.load(sorted(Path(report["folder"]).glob("fields/*.npz"))[-1])[f"{name}/pressure"]
    np.testing.assert_array_equal(
        stored.reshape(-1, 6)[:, :3] if grid.is_mesh else stored, grid.pressure
    )

    # Without frames, the fields come from the checkpoint.
    shutil.rmtree(Path(report["folder"], "fields"))
    velocity = ampfsi.load(report["folder"]).fields[name].velocity
    np.testing.assert_allclose(velocity[grid.used], grid.velocity[grid.used], atol=1e-12)


def test_a_folder_has_the_bytes_of_the_commands(command):
    ampfsi.run("transverse-piston", n=20, out="ours")
    command("run transverse-piston --set n=20 --out theirs")
    ours, theirs = (
        {own.relative_to(top): own.read_bytes() for own in Path(top).rglob("*.*")}
        for top in ("ours", "theirs")
    )
    assert len(ours) > 10
    assert ours == theirs


def test_a_name_a_path_a_dictionary_and_a_pickle_are_one_case(root):
    case = ampfsi.Case("longitudinal-piston", n=np.int64(10), time={"end": np.float32(0.5)})
    path = root / "piston_cases/longitudinal-piston.toml"
    results = [
        ampfsi.run(case),
        ampfsi.run(path, {"time.end": 0.5}, n="5 + 5"),
        ampfsi.run(case.to_dict(), threads=1),
        pickle.loads(pickle.dumps(ampfsi.run(pickle.loads(pickle.dumps(case))))),
    ]
    assert "longitudinal-piston" in ampfsi.cases()
    assert results[0].fields.fluid.velocity.shape == (11, 11, 2)
    for result in results[1:]:
        assert_same_fields(result.fields, results[0].fields)


def test_a_channel_settles_to_poiseuille_flow(channel):
    result = ampfsi.run(channel, drop=4, time={"end": 8})
    line = result.probes.across
    np.testing.assert_allclose(line.vx[-1], 1 - line.y[-1] ** 2, atol=1e-6)
    assert result.forces.wall.x[-1] == pytest.approx(4, rel=1e-6)
    assert result.probes.axis.time.shape == (401,)
    with pytest.raises(KeyError, match="across, axis"):
        result.probes["middle"]


def test_bad_input_has_the_commands_message_and_remedy(command):
    with pytest.raises(ampfsi.InputError) as caught:
        ampfsi.run("longitudinal-piston", detla=1)
    assert str(caught.value) == command("run longitudinal-piston --set detla=1")["error"]
    assert caught.value.remedy.startswith("did you mean `delta`?")
    assert pickle.loads(pickle.dumps(caught.value)).remedy == caught.value.remedy


@pytest.mark.parametrize(
    "arguments, keywords, words",
    [
        (["no-such-case"], {}, "neither a file nor"),
        ([7], {}, "the case is 7"),
        ([{"time": {"end": 1}}], {}, "both missing"),
        (["driven-cavity", 3], {}, "the settings are 3"),
        (["driven-cavity"], {"n": lambda: 1}, "n is of the type function"),
        (["driven-cavity"], {"n": float("nan")}, "finite"),
        (["driven-cavity"], {"n": 10**400}, "n is"),
        (["driven-cavity"], {"n": np.arange(3)}, "a number"),
        (["driven-cavity"], {"threads": 0}, "threads is 0"),
        (["driven-cavity"], {"threads": 10**6}, "threads is"),
        (["driven-cavity"], {"resume": True}, "out="),
        (["driven-cavity"], {"out": True}, "give a path"),
        (["driven-cavity"], {"out": "o", "output": {"enabled": False}}, "output.enabled"),
        (["driven-cavity"], {"coupling": ampfsi.coupling.Amp}, "an instance"),
        (["driven-cavity"], {"coupling": ampfsi.coupling.Amp()}, "no interface"),
    ],
)
def test_careless_arguments_are_refused(arguments, keywords, words, folder):
    with pytest.raises(ampfsi.InputError, match=words):
        ampfsi.run(*arguments, **keywords)
    assert not list(folder.iterdir())


def test_a_failed_run_holds_its_last_good_state(command):
    with pytest.warns(ampfsi.CaseWarning, match="unstable"):
        with pytest.raises(ampfsi.RunError) as caught:
            ampfsi.run("longitudinal-piston", delta=5, n=20, coupling="tp")
    error = pickle.loads(pickle.dumps(caught.value))
    theirs = command("run longitudinal-piston --set delta=5 --set n=20 --set coupling.scheme=tp")
    assert error.report["failure"] == theirs["failure"]
    assert "amp" in error.remedy
    assert error.result.fields.time == theirs["time"] < theirs["failure"]["time"]
    with pytest.warns(ampfsi.CaseWarning):
        assert_same_fields(error.result.fields, ampfsi.load(theirs["folder"]).fields)


def test_a_folder_that_is_missing_or_damaged_is_named():
    with pytest.raises(ampfsi.InputError, match="holds no run"):
        ampfsi.load("nowhere")
    ampfsi.run("longitudinal-piston", n=20, out="run")
    for name in ["fields/000000.npz", "run.json"]:
        Path("run", name).write_text("damaged")
        with pytest.raises(ampfsi.FileError, match=name) as caught:
            ampfsi.load("run")
        assert pickle.loads(pickle.dumps(caught.value)).remedy.startswith("put it back")


def test_results_draw_themselves(channel):
    channel["probes"]["<b>"] = {"at": [1, 0.5]}
    result = ampfsi.run(channel, drop=1)
    page = result._repr_html_()
    assert "probe &lt;b&gt;" in page and "data:image/png;base64,iVBOR" in page
    shading = result.plot("velocity_x").collections[0].get_array()
    np.testing.assert_array_equal(shading, result.fields.fluid.velocity[..., 0].ravel())
    assert result.probes.across.plot("vx").get_xlabel() == "y"
    assert len(result.forces.wall.plot().lines) == 7
    with pytest.raises(ampfsi.InputError, match="no quantity 'pressure_x'"):
        result.plot("pressure_x")


def test_the_wheel_has_the_command_and_needs_no_matplotlib():
    program = Path(sys.executable).with_name("ampfsi")
    assert subprocess.run([program, "run", "nothing"], capture_output=True).returncode == 2
    assert (
        subprocess.check_output([program, "--version"], text=True).split()[1] == ampfsi.__version__
    )
    script = """
import sys, ampfsi
sys.modules["matplotlib"] = None
result = ampfsi.run("longitudinal-piston", n=20)
assert "<img" in result._repr_html_()
result.plot()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pip install matplotlib" in done.stderr.splitlines()[-1]
