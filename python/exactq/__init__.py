"""Exact values for queues and Markov chains, as an oracle for floating-point code.

>>> delay = solve("mmc", c=1, lam=0.5)["request_delay"]
>>> 1 / (1 - 0.5) == delay.approx(ulps=4)
True

Every value is a fraction, or two fractions with the truth between them. Work runs without the GIL and
stops on Ctrl-C, and all results can be pickled.
"""

from ._approx import Approx
from ._checks import Audit, Verified, audit, verify
from ._models import map_ph_c, qbd, solve, stationary
from ._native import VERSION as __version__
from ._solution import Solution
from ._value import Distribution, Value
from .errors import (
    CertificateError,
    Error,
    InputError,
    InternalError,
    LimitError,
    ModelWarning,
    UnknownNameError,
    UnstableError,
)

__all__ = [
    "Approx",
    "Audit",
    "CertificateError",
    "Distribution",
    "Error",
    "InputError",
    "InternalError",
    "LimitError",
    "ModelWarning",
    "Solution",
    "UnknownNameError",
    "UnstableError",
    "Value",
    "Verified",
    "__version__",
    "audit",
    "map_ph_c",
    "qbd",
    "solve",
    "stationary",
    "verify",
]
