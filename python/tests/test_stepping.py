"""Step by step: reading the state, controls, and checkpoints."""

import tomllib

import numpy as np
import pytest

import ampfsi


def test_the_bits_do_not_depend_on_how_the_steps_are_divided():
    whole = ampfsi.run("longitudinal-piston", n=20)
    simulation = ampfsi.Simulation("longitudinal-piston", n=20)
    simulation.step(3)
    assert (simulation.steps, simulation.result().report["status"]) == (3, "unfinished")
    simulation.advance(until=0.3)
    assert simulation.time - simulation.dt < 0.3 <= simulation.time + 1e-12
    while not simulation.finished:
        simulation.step()
    np.testing.assert_equal(dict(simulation.fields.solid), dict(whole.fields.solid))
    assert simulation.diagnostics == whole.report["diagnostics"]
    with pytest.raises(ampfsi.InputError, match="raise time.end"):
        simulation.step()


def load(t):
    return 0.01 * np.sin(3 * t) ** 2


@pytest.mark.filterwarnings("ignore::ampfsi.CaseWarning")
@pytest.mark.parametrize("scheme", ["amp", "monolithic"])
@pytest.mark.parametrize("method", ["explicit", "implicit"])
@pytest.mark.parametrize(
    "key, value",
    [
        ("fluid.top", {"type": "pressure", "pressure": "u"}),
        ("fluid.force", [0, "u"]),
        ("solid.force", [0, "u"]),
        ("solid.bottom", {"type": "displacement", "displacement": [0, "u"]}),
    ],
)
def test_a_control_acts_as_the_formula_that_it_follows(key, value, method, scheme):
    tables = ampfsi.Case("longitudinal-piston", n=10).to_dict()
    del tables["exact"]
    medium, name = key.split(".")
    tables[medium][name] = value
    for other in ["fluid", "solid"]:
        tables[other] |= {"left": "symmetry", "right": "symmetry"}
    changes = {"time.dt": 0.005, "solid.method": method, "coupling.scheme": scheme}
    formula = ampfsi.run(tables, changes, define={"u": "0.01*sin(3*t)^2"})
    simulation = ampfsi.Simulation(tables, changes, controls={"u": 0})
    while not simulation.finished:
        simulation.set(u=load(simulation.time + simulation.dt))
        simulation.step()
    result = simulation.result()
    np.testing.assert_allclose(result.controls.u.value, load(result.controls.u.time), atol=1e-15)
    ours, theirs = (own.fields["solid"].displacement for own in (result, formula))
    assert abs(ours - theirs).max() < 0.01 * abs(theirs).max()


def test_a_lumped_model_in_python_matches_its_closed_form(channel):
    """The flow sin²t fills a compliance C that drains through a resistance R."""
    compliance, resistance = 0.3, 10
    channel["fluid"]["left"] = {"type": "inflow", "flow_rate": "sin(t)^2"}
    channel["fluid"]["right"]["pressure"] = "drop"
    channel["probes"] = {"outlet": {"from": [2, 0], "to": [2, 1], "points": 33}}
    simulation = ampfsi.Simulation(channel, controls=["drop"], n=16, time={"dt": 0.002})
    pressure = 0.0
    while not simulation.finished:
        outlet = simulation.probes["outlet"]
        flow = np.mean(outlet["vx"][1:] + outlet["vx"][:-1]) / 2
        pressure += simulation.dt * (flow - pressure / resistance) / compliance
        simulation.set(drop=pressure)
        simulation.step()
    t, rate = 3, 1 / (resistance * compliance)
    wave = (rate * np.cos(2 * t) + 2 * np.sin(2 * t) - rate * np.exp(-rate * t)) / (rate**2 + 4)
    exact = ((1 - np.exp(-rate * t)) / rate - wave) / (2 * compliance)
    np.testing.assert_allclose(simulation.probes["outlet"]["p"], exact, rtol=0.005)


def control_speed(simulation, until):
    """An integral controller that holds the speed on the axis at 1."""
    while simulation.time < until - 1e-9:
        miss = 1 - simulation.probes["axis"]["vx"]
        simulation.set(drop=simulation.controls["drop"] + 4 * miss * simulation.dt)
        simulation.step()


def test_a_controlled_run_resumes_with_the_same_bits(channel):
    case = ampfsi.Case(channel, controls=["drop"], time={"end": 12})
    whole, bystander = ampfsi.Simulation(case), ampfsi.Simulation(case)
    control_speed(whole, 12)
    assert whole.controls["drop"] == pytest.approx(4, rel=1e-4)
    assert bystander.controls == {"drop": 0}

    with ampfsi.Simulation(case, out="run") as first:
        control_speed(first, 1)
        assert first.checkpoint().exists()
    with pytest.raises(ampfsi.InputError, match="closed"):
        first.step()
    second = ampfsi.Simulation(case, out="run", resume=True)
    assert second.steps == 50
    control_speed(second, 12)
    for result in [second.result(), ampfsi.load("run")]:
        np.testing.assert_equal(dict(result.controls.drop), dict(whole.result().controls.drop))
        np.testing.assert_equal(dict(result.fields.fluid), dict(whole.fields.fluid))
    assert tomllib.loads(result.case_toml)["controls"] == ["drop"]


def test_only_data_can_be_controlled(channel):
    for controls, words in [
        (["n"], "must be a constant"),
        (["lift"], "not a parameter"),
        ({"lift": 1}, "no formula uses"),
        ({"axis": 1}, "name of a probe"),
    ]:
        with pytest.raises(ampfsi.InputError, match=words):
            ampfsi.Simulation(channel, controls=controls)
    simulation = ampfsi.Simulation(channel, controls=["drop"])
    for controls, words in [
        ({"dorp": 1}, "did you mean `drop`"),
        ({"n": 1}, "list it under"),
        ({"drop": np.inf}, "finite"),
        ({"drop": [1, 2]}, "one real number"),
    ]:
        with pytest.raises(ampfsi.InputError, match=words):
            simulation.set(**controls)
