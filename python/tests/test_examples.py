"""The examples and the manual's code, run as a user would run them."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest

import ampfsi

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES_WITH_CODE = [page for page in PAGES if "```python" in page.read_text(encoding="utf-8")]


def numbers(text):
    return [float(word) for word in re.findall(r"\d+\.\d+(?:e[-+]\d+)?", text)]


def test_the_notebook_gives_table_1_and_figure_2(root, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(root / "examples/paper.ipynb", as_version=4)
    checks = """
assert all(min(own.report["fitted_orders"].values()) > 1.8 for own in studies.values())
assert [own.sum() for own in stable.values()] == [961, 366, 618]
"""
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    nbclient.NotebookClient(notebook, timeout=600).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert sum("<img" in data.get("text/html", "") for data in shown) == 3
    assert sum("image/png" in data for data in shown) == 1


def test_the_sweep_finds_a_stiffness_between_its_neighbours(root, folder):
    text = subprocess.check_output([sys.executable, root / "examples/flap_sweep.py"], text=True)
    *sweep, (young, wanted) = np.reshape(numbers(text), (-1, 2))
    moduli, deflections = np.log(sweep).T
    assert (np.diff(deflections) < 0).all()
    assert np.exp(np.interp(np.log(young), moduli, deflections)) == pytest.approx(wanted, rel=0.03)
    assert (folder / "flap_sweep.png").exists()


def test_the_own_coupling_is_stable_and_of_second_order(root, folder):
    text = subprocess.check_output([sys.executable, root / "examples/own_coupling.py"], text=True)
    _, orders, growths = np.array([numbers(row)[-3:] for row in text.splitlines()[1:]]).T
    assert len(orders) == 6 and orders.min() > 1.8 and growths.max() < 1 + 1e-6
    assert (folder / "own_coupling.png").exists()


@pytest.mark.parametrize("page", PAGES_WITH_CODE, ids=lambda page: page.name)
def test_the_manuals_code_runs(page, command):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    # docs/output.md reads the results of this run.
    assert command("run longitudinal-piston")["status"] == "ok"
    subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", "".join(blocks)], check=True)


@pytest.mark.parametrize("module", [ampfsi, ampfsi.simulation, ampfsi.stability])
def test_the_docstrings_examples_hold(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
