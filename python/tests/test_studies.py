"""The other commands, and the root counts."""

import pickle

import numpy as np
import pytest

import ampfsi
from ampfsi import stability


def without(report, *keys):
    return {key: value for key, value in report.items() if key not in ("folder", *keys)}


@pytest.mark.parametrize(
    "study, arguments",
    [
        (
            lambda: ampfsi.converge("transverse-piston", levels=np.array([20.0, 40.0])),
            "converge transverse-piston --levels 20,40",
        ),
        (lambda: ampfsi.check("longitudinal-piston", n=20), "check longitudinal-piston --set n=20"),
        (
            lambda: ampfsi.tune("longitudinal-piston", n=10, error_samples=1),
            "tune longitudinal-piston --set n=10 --error-samples 1",
        ),
        (
            lambda: stability.spectrum("longitudinal-piston", n=8, method="fourier"),
            "stability spectrum longitudinal-piston --set n=8 --method fourier",
        ),
        (
            lambda: stability.map(viscous_cfl={"count": 4}),
            "stability map --set viscous_cfl.count=4",
        ),
        (lambda: stability.tune(viscous_cfl={"count": 4}), "tune --set viscous_cfl.count=4"),
    ],
)
def test_a_study_is_the_commands_and_writes_nothing(study, arguments, command, folder):
    found = study()
    assert not list(folder.iterdir())
    theirs = command(arguments)
    assert without(found.report, "expected_seconds") == without(theirs, "expected_seconds")
    for name, png in pickle.loads(pickle.dumps(found)).pictures.items():
        assert png == (folder / theirs["folder"] / f"{name}.png").read_bytes()
    assert found._repr_html_().count("<img") == len(found.pictures)
    if hasattr(found, "plot"):
        assert found.plot().has_data()


def test_a_study_writes_its_files_when_asked(folder):
    study = ampfsi.converge("longitudinal-piston", levels=[20, 40], delta=1e-3, out="study")
    table = np.genfromtxt(folder / "study/convergence.csv", delimiter=",", names=True)
    np.testing.assert_array_equal(table["error_v"], study.errors.v)
    assert np.log2(study.errors.v[0] / study.errors.v[1]) == pytest.approx(study.orders["v"])


@pytest.mark.filterwarnings("ignore::ampfsi.CaseWarning")
def test_a_comparison_gives_arrays_for_each_scheme():
    found = ampfsi.compare(
        "longitudinal-piston", schemes=["amp", "tp"], levels=[20, 40], delta=1e-3
    )
    amp, tp = found.schemes.values()
    assert list(amp.n) == [20, 40] and amp.v[1] < amp.v[0] / 3
    assert np.isnan(tp.v).all()
    assert len(found.plot().lines) == 2
    with pytest.raises(ampfsi.InputError, match="monolithic"):
        ampfsi.compare("longitudinal-piston", schemes="monolitic")


def test_the_tuned_constants_are_stable_where_the_margin_says():
    tuning = stability.tune(viscous_cfl={"count": 4})
    assert tuning.margin.shape == (len(tuning.c_am), len(tuning.c_ad))
    decades = np.logspace(-3, 3, 4)
    roots = stability.count_roots("amp", *np.ix_(decades, decades), 0.5, 0.5, **tuning.recommended)
    assert not roots.any()


@pytest.mark.parametrize("scheme", ["amp", "tp", "atp"])
def test_scattered_points_match_the_independent_reference(scheme, root):
    lines = (root / "tests/data/normal_modes.csv").read_text().splitlines()
    table = np.genfromtxt(
        [own for own in lines if own[0] != "#"], delimiter=",", names=True, dtype=None
    )
    rows = table[table["scheme"] == scheme]
    points = [rows[name] for name in ("viscous_cfl", "impedance_ratio", "lambda_x", "lambda_y")]
    constants = {name: rows[name] for name in ("c_am", "c_ad") if scheme == "amp"}
    assert len(rows) > 10
    np.testing.assert_array_equal(
        stability.count_roots(scheme, *points, **constants), rows["unstable_roots"]
    )
    expected = np.where(rows["unstable_roots"] > 0, rows["largest_modulus"], 1)
    np.testing.assert_allclose(stability.growth(scheme, *points, **constants), expected, rtol=1e-6)


def test_counts_broadcast_in_any_order_as_a_sweep_gives_them():
    arrays = stability.map(viscous_cfl={"count": 4}).arrays
    axes = [arrays[name] for name in ("viscous_cfl", "impedance_ratio", "lambda_x", "lambda_y")]
    counts = stability.count_roots("tp", *np.ix_(*axes[::-1])[::-1]).T
    inside = arrays.tp_unstable_roots >= 0
    np.testing.assert_array_equal(counts[inside], arrays.tp_unstable_roots[inside])
    assert stability.count_roots("tp", 1, 100, 0.5, 0.5) == len(
        stability.normal_modes("tp", 1, 100, 0.5, 0.5)
    )
    assert stability.count_roots("amp", [], 1, 0.5, 0.5).shape == (0,)


def test_points_without_a_count_are_never_passed_as_stable():
    with pytest.warns(ampfsi.CaseWarning, match="solid's own scheme"):
        assert stability.count_roots("amp", 1, 1, 0.1, 2) == stability.SOLID_UNSTABLE
    assert stability.growth("amp", 1, 1, 0.1, 2) == pytest.approx(3 / np.hypot(1, 0.1))
    for arguments, keywords in [
        (("amp", -1, 1, 0.5, 0.5), {}),
        (("amp", [1, 2], [1, 2, 3], 0.5, 0.5), {}),
        (("amp", "1", 1, 0.5, 0.5), {}),
        (("pt", 1, 1, 0.5, 0.5), {}),
        (("tp", 1, 1, 0.5, 0.5), {"c_am": 1}),
        (("amp", 1, 1, 0.5, 0.5), {"c_am": 0, "c_ad": 0}),
    ]:
        with pytest.raises(ampfsi.InputError):
            stability.count_roots(*arguments, **keywords)
