"""Fluid-structure interaction with the added-mass partitioned (AMP) scheme.

>>> import ampfsi
>>> result = ampfsi.run("longitudinal-piston", delta=1e-3, n=20)
>>> result.fields["fluid"].pressure.shape
(21, 21)
"""

from . import coupling, stability
from ._core import VERSION as __version__
from .case import Case, CaseLike, cases
from .coupling import Coupling
from .errors import CaseWarning, Error, FileError, InputError, RunError
from .fields import Fields, Grid
from .result import Result, Series, load
from .simulation import Simulation, run
from .studies import Comparison, Convergence, Study, Tuning, check, compare, converge, tune

__all__ = [
    "Case",
    "CaseLike",
    "CaseWarning",
    "Comparison",
    "Convergence",
    "Coupling",
    "Error",
    "Fields",
    "FileError",
    "Grid",
    "InputError",
    "Result",
    "RunError",
    "Series",
    "Simulation",
    "Study",
    "Tuning",
    "__version__",
    "cases",
    "check",
    "compare",
    "converge",
    "coupling",
    "load",
    "run",
    "stability",
    "tune",
]
