"""Infinite chains that are no QBD: each enclosure must hold a value found otherwise."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path

import tomllib

from measure import BenchmarkError, duration, median_run, size

HEADS = ["Queue", "Digits", "Time", "Peak memory"]
CLAIMS = Path(__file__).parent.parent / "examples" / "literature" / "claims.toml"
# A title, a model of the claim file, its constants, a metric, and its value to 12 places.
MODELS = [
    ("Erlang A", "erlang_a", "c=1,theta=1/2,lambda=1", "empty", "0.313035285499"),
    (
        "The same, 1,000 servers",
        "erlang_a",
        "c=1000,theta=1,lambda=1000",
        "mean_n",
        "1000",
    ),
    ("Retrials", "retrial", "lambda=1/2,theta=1", "orbit", "1"),
    ("Fork-join", "fork_join", "lambda=1/2", "requests", "23/16"),
    ("Priorities", "priority", "lambda1=1/4,lambda2=1,mu1=1,mu2=2", "second", "10/3"),
    ("The shorter of two queues", "shortest", "lambda=1", "jobs", "1.426320751167"),
    (
        "(3,2) fork-join with cancellation",
        "cancellation",
        "n=3,lambda=1/2",
        "delay",
        "1.146962353215",
    ),
    ("Two queues in series", "series", "lambda=1,mu1=2,mu2=3", "product", "1/2"),
]


def model(exactq: str, folder: Path, case: tuple[str, ...]) -> list[str]:
    """Time all of a model's means to 10 digits."""
    title, name, constants, metric, value = case
    text = tomllib.loads(CLAIMS.read_text())["models"][name]
    path = folder / f"{name}.sm"
    path.write_text(text)
    constants += ",mu=1" if "double mu;" in text else ""
    solve = [exactq, "solve", "--file", str(path), "--const", constants]
    run = median_run([*solve, "--digits", "10", "--json"])
    parts = (run.json().get(part, {}) for part in ["metrics", "labels", "rewards"])
    found = next(part[metric] for part in parts if metric in part)
    slack = Fraction(1, 10**12)
    low, high = Fraction(found["lo"]) - slack, Fraction(found["hi"]) + slack
    if not low <= Fraction(value) <= high:
        raise BenchmarkError(f"{title}: the enclosure misses {value}")
    return ["10", duration(run.seconds), size(run.peak_bytes)]


def replication(exactq: str, r: int, percent: int, digits: int) -> list[str]:
    """Time every metric, or past 97% load the request delay alone.

    With r = 1 it is Nelson and Tantawi's queue.
    """
    solve = [exactq, "solve", "replication", "--r", str(r), "--load", f"{percent}/100"]
    solve += ["--metric", "request_delay"] if percent > 97 else []
    run = median_run([*solve, "--digits", str(digits), "--json"])
    delay = run.json()["metrics"]["request_delay"]
    known = Fraction(1200 - percent, 8 * (100 - percent))
    if r == 1 and not Fraction(delay["lo"]) <= known <= Fraction(delay["hi"]):
        raise BenchmarkError(f"replication: the enclosure misses {known}")
    return [str(digits), duration(run.seconds), size(run.peak_bytes)]


def rows(exactq: str, folder: Path) -> dict[str, Callable[[], list[str]]]:
    """Give the rows of the table, by title."""
    table: dict[str, Callable[[], list[str]]] = {
        case[0]: partial(model, exactq, folder, case) for case in MODELS
    }
    for r, percent, digits in [(1, 97, 6), (10, 97, 6), (1, 99, 3), (10, 99, 3)]:
        title = f"Replication, r = {r}, {percent}% load"
        table[title] = partial(replication, exactq, r, percent, digits)
    return table
