"""Comparison with floats, and what a failure says."""

import math
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import exactq

THIRDS = exactq.stationary([[-2, 2], [1, -1]])
MANUAL = Path(__file__).parents[2] / "docs" / "guide" / "testing.md"


def run_pytest(folder: Path, source: str) -> subprocess.CompletedProcess[str]:
    (folder / "test_own.py").write_text(source)
    command = [sys.executable, "-m", "pytest", "-q"]
    return subprocess.run(
        command, cwd=folder, capture_output=True, text=True, check=False
    )


def test_each_tolerance_has_a_sharp_edge():
    third, off = THIRDS[0], math.nextafter(math.nextafter(1 / 3, 1), 1)
    assert off == third.approx(ulps=2) and off != third.approx(ulps=1)
    assert 0.5 == third.approx(rel="1/2") and math.nextafter(0.5, 1) != third.approx(
        rel="1/2"
    )
    assert np.float64(0.3) == third.approx(abs=0.04) and 0.3 != third.approx(abs=0.03)
    assert 0.3333333333 == third.approx() and 0.33333333 != third.approx()
    for number in math.nan, np.float32("inf"):
        assert number != third.approx(rel=1)


def test_a_vector_passes_in_any_container_if_each_entry_does():
    right = np.array([1 / 3, 2 / 3])
    for vector in right, list(right), tuple(right), right[None, :], right[:, None]:
        assert vector == THIRDS.approx(ulps=0)
    for vector in right[::-1], right[:1], [], 1 / 3, np.array([right, right]):
        assert vector != THIRDS.approx(rel=0.1)
    assert right != THIRDS[0].approx(rel=2)


def test_a_truth_that_is_too_wide_passes_nothing():
    bracket = exactq.solve("mds", n=4, k=2, t=0, lam=1)
    delay = bracket["request_delay"]
    assert bracket.assumes and "undecided" in delay.approx().report(float(delay))[1]
    with pytest.raises(exactq.Error, match="undecided"):
        _ = delay == float(delay)


def test_a_fraction_may_be_longer_than_python_prints():
    rare = exactq.solve("mmc", c=1, lam=Fraction(1, 10**50), max_jobs=200)["p_drop"]
    assert rare.exact == Fraction(10**50 - 1, 10**10050 - 1)
    assert "e-1000" in repr(rare) and float(rare) == 0 and 0.0 == rare.approx()


def test_a_failure_shows_the_truth_the_error_and_the_ulps(tmp_path):
    source = "import exactq\ndef test():\n"
    source += "    assert [0.75, 0.25 + 2**-50] == exactq.stationary([[-1, 1], [3, -3]]).approx(ulps=4)"
    report = run_pytest(tmp_path, source).stdout
    assert (
        "[1] got 0.2500000000000009, truth 0.25, relative error 3.6e-15, 16 ULPs"
        in report
    )


def test_the_manuals_first_test_passes(tmp_path):
    source = MANUAL.read_text().split("```python\n")[1].split("```")[0]
    assert "1 passed" in run_pytest(tmp_path, source).stdout
