"""Couplings written in Python, against the built-in ones."""

import numpy as np
import pytest

import ampfsi
from ampfsi.coupling import Amp, Trace


class Traditional(ampfsi.Coupling):
    def fluid_impedance(self, scales):
        return 0

    def robin_coefficient(self, z):
        return np.inf

    def project(self, z, fluid, solid):
        return Trace(solid.velocity, fluid.traction)


@pytest.mark.filterwarnings("ignore::ampfsi.CaseWarning")
@pytest.mark.parametrize(
    "case, settings",
    [
        ("transverse-piston", {"n": 12, "fluid.stepper": "bdf2", "mu": 10}),
        ("ring-in-channel", {"n": 30, "time.end": 0.05}),
        (
            "pressure-wave",
            {
                "n": 8,
                "time.end": 1e-3,
                "solid.method": "explicit",
                "solid.elements": None,
                "solid.fallback": None,
            },
        ),
    ],
)
def test_amp_in_python_has_the_bits_of_the_built_in_one(case, settings):
    ours, theirs = (ampfsi.run(case, settings, coupling=own) for own in (Amp(), "amp"))
    assert ours.report["scheme"] == "Amp"
    for name, grid in theirs.fields.items():
        np.testing.assert_equal(dict(ours.fields[name]), dict(grid))


def test_it_is_called_once_for_each_interface_with_the_normal_first():
    calls = []

    class Spy(Amp):
        def finish(self, z, fluid, solid):
            calls.append((z.solid, fluid.velocity))
            return fluid

    simulation = ampfsi.Simulation("longitudinal-piston", n=20, coupling=Spy())
    calls.clear()
    simulation.step(5)
    assert len(calls) == 5
    impedances, velocity = calls[-1]
    np.testing.assert_allclose(impedances, np.tile([np.sqrt(3), 1], (20, 1)))
    assert abs(velocity[:, 1]).max() < 1e-12 < abs(velocity[:, 0]).min()


def test_its_spectrum_is_that_of_the_built_in_twin():
    ours, theirs = (
        ampfsi.stability.spectrum("longitudinal-piston", n=8, coupling=own)
        for own in (Traditional(), "tp")
    )
    assert ours.stable is False
    np.testing.assert_array_equal(ours.factors, theirs.factors)
    assert abs(ours.factors).max() == pytest.approx(ours.growth)


@pytest.mark.parametrize("method", ["fluid_impedance", "robin_coefficient", "project", "finish"])
def test_its_own_exception_comes_through_and_spoils_no_state(method):
    coupling = Amp()
    simulation = ampfsi.Simulation("longitudinal-piston", n=20, coupling=coupling)
    simulation.step(2)
    before = simulation.fields
    setattr(coupling, method, lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        simulation.step(3)
    np.testing.assert_equal(dict(simulation.fields.solid), dict(before.solid))
    for study in [ampfsi.run, ampfsi.converge, ampfsi.check, ampfsi.stability.spectrum]:
        with pytest.raises(ZeroDivisionError):
            study("longitudinal-piston", n=20, coupling=coupling)


@pytest.mark.parametrize(
    "method, wrong, words",
    [
        ("fluid_impedance", lambda scales: -scales.dt, "not negative"),
        ("fluid_impedance", lambda scales: 1j * scales.dt, "complex128"),
        ("robin_coefficient", lambda z: z.solid[:, 0], r"shape \(20,\)"),
        ("robin_coefficient", lambda z: np.nan, "returned nan"),
        ("project", lambda z, fluid, solid: None, "return Trace"),
        ("finish", lambda z, fluid, solid: Trace(np.nan, 0), "not finite"),
    ],
)
@pytest.mark.filterwarnings("ignore::ampfsi.CaseWarning")
def test_a_wrong_return_is_named(method, wrong, words):
    coupling = Amp()
    setattr(coupling, method, wrong)
    with pytest.raises(ampfsi.Error, match=words):
        ampfsi.run("longitudinal-piston", n=20, coupling=coupling)


def test_what_would_ignore_it_is_refused(command):
    piston = ampfsi.Case("longitudinal-piston", n=20, coupling=Amp())
    for attempt, words in [
        (lambda: ampfsi.run("perpendicular-flap", n=6, coupling=Amp()), "only AMP"),
        (lambda: ampfsi.run(piston, {"coupling.scheme": "monolithic"}), "of your own"),
        (lambda: ampfsi.run(piston, {"coupling.c_am": 3}), "of your own"),
        (lambda: ampfsi.compare(piston), "built-in"),
        (lambda: ampfsi.tune(piston), "built-in"),
    ]:
        with pytest.raises(ampfsi.InputError, match=words):
            attempt()
    ampfsi.run(piston, out="run")
    resumed = command("run longitudinal-piston --set n=20 --set time.end=1 --resume --out run")
    assert 'the coupling "Amp"' in resumed["error"]
    assert ampfsi.run(piston, time={"end": 1}, out="run", resume=True).fields.time == 1
