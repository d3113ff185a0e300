"""A matrix-geometric QBD solver in NumPy, checked by `exactq compare`.

    python examples/matrix_geometric.py [PATH_TO_EXACTQ]

The blocks come from `exactq export`. The output shows where the method keeps
its digits and where it loses them.
"""

import json
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]

N, K, T = 4, 2, 2
METRICS = ["p_empty", "request_delay", "p_wait"]
# A name, a rate, a tolerance that the solver meets, and one that it misses.
CASES = [
    ("half load", 1.0, 1e-13, 1e-19),
    ("light load", 2.0**-20, 1e-13, 1e-19),
    ("1e-4 below capacity", 1.9745, 1e-6, 1e-13),
    ("1e-7 below capacity", 1.9746834, 1.0, 1e-8),
]


def floats(fractions: list[Any]) -> Matrix:
    """Round a list of fraction strings, or a list of such lists."""
    convert = np.vectorize(lambda text: float(Fraction(text)))
    return np.array(convert(fractions), dtype=np.float64)


def rate_matrix(down: Matrix, local: Matrix, up: Matrix) -> Matrix:
    """Solve up + R·local + R²·down = 0 by logarithmic reduction."""
    rise, fall = np.linalg.solve(-local, up), np.linalg.solve(-local, down)
    passage, path = fall, rise
    for _ in range(64):
        stay = np.eye(len(local)) - rise @ fall - fall @ rise
        rise = np.linalg.solve(stay, rise @ rise)
        fall = np.linalg.solve(stay, fall @ fall)
        passage, path = passage + path @ fall, path @ rise
        if np.abs(path).max() < 1e-18:
            break
    return up @ np.linalg.inv(-local - up @ passage)


def solve(qbd: dict[str, Any]) -> dict[str, float]:
    """Give the mean of each reward, from π(j + 1) = π(j)·R."""
    down, local, up = (floats(qbd[name]) for name in ("down", "local", "up"))
    rate = rate_matrix(down, local, up)
    levels = np.linalg.inv(np.eye(len(rate)) - rate)
    balance = np.block(
        [
            [floats(qbd["boundary"]), floats(qbd["boundary_up"])],
            [floats(qbd["boundary_down"]), local + rate @ down],
        ]
    )
    size = len(qbd["boundary"])
    # One balance equation is redundant, and makes room for the total of 1.
    balance[:, 0] = np.concatenate([np.ones(size), levels.sum(axis=1)])
    lowest = np.linalg.solve(balance.T, np.eye(len(balance))[0])
    boundary, above = lowest[:size], lowest[size:] @ levels
    return {
        name: float(
            boundary @ floats(reward["boundary"])
            + above @ floats(reward["phase"])
            + above @ levels @ floats(reward["per_level"])
        )
        for name, reward in qbd["rewards"].items()
    }


def blocks(exactq: str, arrival_rate: float) -> Any:
    """Export the queue's chain at exactly this float."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "blocks.json")
        model = f"reservation --n {N} --k {K} --t {T} --lambda {Fraction(arrival_rate)}"
        command = [
            exactq,
            "export",
            *model.split(),
            "--format",
            "qbd",
            "--out",
            str(path),
        ]
        subprocess.run(command, check=True)
        return json.loads(path.read_text(encoding="utf-8"))


def compare(exactq: str, table: str, rtol: float) -> Any:
    """Give the verdicts of `exactq compare` on a table, worst first."""
    command = [exactq, "compare", "--f64-inputs", "--json", "--rtol", repr(rtol)]
    run = subprocess.run(
        command, input=table, stdout=subprocess.PIPE, encoding="utf-8", check=False
    )
    return json.loads(run.stdout)


def main() -> None:
    """Check each case, and print its worst error."""
    exactq = sys.argv[1] if len(sys.argv) > 1 else "exactq"
    for name, arrival_rate, met, missed in CASES:
        means = solve(blocks(exactq, arrival_rate))
        values = ",".join(repr(means[metric]) for metric in METRICS)
        table = (
            f"policy,n,k,t,lambda,mu,{','.join(METRICS)}\n"
            f"reservation,{N},{K},{T},{arrival_rate!r},1,{values}\n"
        )
        report = compare(exactq, table, met)
        worst = report["rows"][0]
        print(
            f"{name:22}{worst['metric']:15}relative error {worst['relative_error']:.0e}"
        )
        if not report["passed"] or compare(exactq, table, missed)["passed"]:
            sys.exit(f"{name}: the error is not between {missed} and {met}")


if __name__ == "__main__":
    main()
