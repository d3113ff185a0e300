"""Load exported chains in Storm's exact engine, and require the same fractions.

Run it with `tests/python --storm`.
"""

import json
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

import stormpy

QUEUES = [
    "bos --r 2 --lambda 1 --max-jobs 20",
    "bos --r 5 --lambda 22/7 --mu 2/3 --max-jobs 40",
    "replication --r 2 --lambda 3/2 --max-jobs 12",
    "reservation --n 6 --k 3 --t 2 --lambda 1.9 --max-jobs 24",
    "mkmn --n 5 --k 2 --t 1 --lambda 1e-14 --max-jobs 16",
]


def long_run(model: Any, formula: str) -> Fraction:
    """Give Storm's exact value of a formula."""
    result = stormpy.model_checking(model, stormpy.parse_properties(formula)[0])
    return Fraction(str(result.get_value(0)))


def storm_metrics(path: Path) -> dict[str, Fraction]:
    """Give each metric from the labels and rewards of a DRN file."""
    model = stormpy.build_model_from_drn[stormpy.Rational](str(path))
    means = {
        name: long_run(model, f'R{{"{name}"}}=? [LRA]') for name in model.reward_models
    }
    return {
        "p_empty": long_run(model, 'LRA=? ["empty"]'),
        "p_drop": long_run(model, 'LRA=? ["full"]'),
        "mean_jobs": means["mean_jobs"],
    } | {
        name: means[f"{name}_times_p_admit"] / means["p_admit"]
        for name in ("job_delay", "request_delay", "p_wait")
    }


def main() -> None:
    """Compare every queue, and stop at the first difference."""
    exactq = sys.argv[1]
    for queue in QUEUES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "chain.drn")
            export = [
                exactq,
                "export",
                *queue.split(),
                "--format",
                "drn",
                "--out",
                str(path),
            ]
            subprocess.run(export, check=True)
            theirs = storm_metrics(path)
        solved = subprocess.check_output([exactq, "solve", *queue.split(), "--json"])
        ours = json.loads(solved)["metrics"]
        for name, value in theirs.items():
            if not Fraction(ours[name]["lo"]) == value == Fraction(ours[name]["hi"]):
                sys.exit(
                    f"{queue}: Storm gives {name} = {value}, and exactq {ours[name]}"
                )
        print(f"{queue}: {len(theirs)} fractions agree")


if __name__ == "__main__":
    main()
