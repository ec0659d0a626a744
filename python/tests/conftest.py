"""Each test runs in an empty folder, against the installed wheel."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def command():
    """Runs the program that AMPFSI_COMMAND names, or else the wheel's, and gives its JSON."""
    program = os.environ.get("AMPFSI_COMMAND", Path(sys.executable).with_name("ampfsi"))

    def call(arguments):
        done = subprocess.run([program, *arguments.split(), "--json"], capture_output=True)
        return json.loads(done.stdout)

    return call


@pytest.fixture
def channel():
    """Half a channel, driven by the pressure `drop` over its length of 2."""
    return {
        "parameters": {"n": 8, "drop": 0.0},
        "time": {"end": 3, "dt": 0.02},
        "fluid": {
            "density": 1,
            "viscosity": 1,
            "grid": {"x": [0, 2], "cells": ["n", "n"]},
            "left": {"type": "pressure", "pressure": "drop"},
            "right": {"type": "pressure", "pressure": 0},
            "bottom": "symmetry",
            "top": "wall",
        },
        "probes": {"axis": {"at": [1, 0]}, "across": {"from": [1, 0], "to": [1, 1], "points": 5}},
        "forces": {"wall": {"sides": ["top"]}},
    }
