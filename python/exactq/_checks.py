"""Audits of claim files, and checks of certificates."""

from __future__ import annotations

import json
import os
import warnings
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._value import Value
from .errors import ModelWarning


@dataclass(frozen=True)
class Audit:
    """The verdicts on some claim files. It is true if it passed."""

    passed: bool
    """Whether every claim met what it expects, which by default is to be true."""
    verdicts: dict[str, str]
    """`proved`, `holds`, `refuted` or `undecided`, by the claim's id."""
    claims: dict[str, dict[str, Any]] = field(repr=False)
    """All that `exactq audit --json` says of each claim, by its id."""

    @property
    def errors(self) -> dict[str, str]:
        """Why a claim was not judged, such as a limit, by its id. It is `undecided`, and has not passed."""
        return {
            name: claim["error"]
            for name, claim in self.claims.items()
            if "error" in claim
        }

    def __bool__(self) -> bool:
        return self.passed


def audit(*files: str | os.PathLike[str], digits: int | None = None) -> Audit:
    """Judges every claim in these files, or in the bundled papers if there is none.

    A false claim raises nothing: it is a verdict. `digits` is the most to which enclosures are refined.
    A claim that is past a limit or cannot be evaluated is among the `errors`, unless none can be judged.
    """
    text, notes = _native.audit([os.fspath(file) for file in files], digits)
    for note in notes:
        warnings.warn(note, ModelWarning, stacklevel=2)
    report = json.loads(text)
    claims: dict[str, dict[str, Any]] = {}
    for claim in report["claims"]:
        is_taken = claim["id"] in claims
        claims[f"{claim['file']}:{claim['id']}" if is_taken else claim["id"]] = claim
    verdicts = {name: claim["verdict"] for name, claim in claims.items()}
    return Audit(report["passed"], verdicts, claims)


class Verified(dict[str, Value]):
    """The finite values that a certificate proves, by name."""

    model: str | None = None
    """The model and constants that the chain and the names were rebuilt from; None if they are unchecked."""


def verify(certificate: str | os.PathLike[str]) -> Verified:
    """Checks a certificate, given as JSON or by its path, and returns the finite values that it proves.

    If it names no queue and holds no source, a `ModelWarning` says that the names and the model are unchecked.

    Raises:
        CertificateError: If it is false, with the condition that fails.
        InputError: If it is malformed.
    """
    given = os.fspath(certificate)
    is_text = isinstance(certificate, str) and given.lstrip().startswith("{")
    model, values = _native.verify(*((given, "") if is_text else (None, given)))
    if model is None:
        warnings.warn(_native.UNCHECKED, ModelWarning, stacklevel=2)
    verified = Verified({name: Value(ends) for name, ends in values})
    verified.model = model
    return verified
