"""The ways to name a model."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._approx import Number, labels, plain
from ._native import POLICIES
from ._solution import Recipe, Solution
from ._value import Distribution
from .errors import InputError

Matrix = Any
"""A list of rows, or an array of NumPy, SciPy, pandas or SymPy. A number is a matrix of one entry."""


def solve(
    model: str | os.PathLike[str],
    /,
    *,
    load: Number | None = None,
    constants: Mapping[str, Number] | None = None,
    properties: str | Sequence[str] = (),
    digits: int | None = None,
    exact: bool | None = None,
    ctmc: bool = False,
    normalize: bool = False,
    transpose: bool = False,
    strict: bool = False,
    **parameters: Number | None,
) -> Solution:
    """Solves a built-in queue, a file, or the text of a model in the PRISM language.

    >>> solve("bos", r=2, lam=1)["request_delay"]
    Value(4611/2599)
    >>> solve("mmc", c=2, lam=1, max_jobs=2)["p_drop"]
    Value(1/5)

    Args:
        model: `bos`, `replication`, `reservation`, `mkmn`, `mds` or `mmc`; a path; or PRISM text.
        load: The arrival rate as a share of the capacity, in place of `lam`.
        constants: More parameters, whose names may be any.
        properties: Properties in PRISM's syntax. Each is a key of the solution.
        digits: The certain digits of a value that is no fraction. The default is 20, or as many as
            come quickly for the MDS queue and for large chains.
        exact: True asks for a finite chain's values as fractions, and False as enclosures.
        ctmc, normalize, transpose, strict: How to read a file, as for `stationary`.
        parameters: Sizes, `lam` for λ, `mu`, `max_jobs`, or a model's open constants. A float is read
            exactly, so `0.1` is not `"0.1"`.

    Raises:
        InputError, UnstableError, LimitError: With the cause.
    """
    if isinstance(model, str) and ("endmodule" in model or "\n" in model):
        kind, source = "prism", model
    elif isinstance(model, str) and model.isalnum() and not _is_file(model):
        kind, source = "policy", model
    else:
        kind, source = "path", os.path.abspath(model)
    inputs = _given([*(constants or {}).items(), *parameters.items()])
    flags = ctmc, normalize, transpose, strict, exact is True, exact is False
    recipe = Recipe(kind, source, inputs, load, flags)
    return Solution(
        recipe, [properties] if isinstance(properties, str) else properties, digits
    )


def stationary(
    matrix: Matrix,
    *,
    digits: int | None = None,
    exact: bool | None = None,
    ctmc: bool = False,
    normalize: bool = False,
    transpose: bool = False,
    strict: bool = False,
) -> Distribution:
    """The stationary distribution of a generator or a stochastic matrix.

    >>> stationary([[-1, 1], [3, -3]])[0]
    Value(3/4)

    A row that misses its sum by float rounding has its diagonal recomputed, with a `ModelWarning`. With
    several closed classes this is the long run from state 0, with a warning too. A data frame's labels
    name the states, and say which column is which.

    Args:
        digits, exact: As for `solve`.
        ctmc: The entries are rates, though the diagonal is 0.
        normalize: Divide each row by its sum; in a generator, recompute the diagonal.
        transpose: Each column holds the transitions out of a state.
        strict: Refuse a row that does not sum exactly.
    """
    flags = ctmc, normalize, transpose, strict, exact is True, exact is False
    matrix, names = _aligned(matrix)
    if hasattr(matrix, "tocoo"):
        cells = matrix.tocoo(copy=True)
        cells.sum_duplicates()
        entries = list(zip(cells.row.tolist(), cells.col.tolist(), cells.data.tolist()))
        recipe = Recipe("sparse", (*cells.shape, entries), (), None, flags)
    else:
        recipe = Recipe("matrix", _rows(matrix), (), None, flags)
    distribution = Solution(recipe, (), digits).distribution()
    distribution.names = names or distribution.names
    return distribution


def qbd(
    *,
    down: Matrix,
    local: Matrix,
    up: Matrix,
    boundary: Matrix,
    boundary_up: Matrix | None = None,
    boundary_down: Matrix | None = None,
    digits: int | None = None,
    strict: bool = False,
) -> Solution:
    """Solves a quasi-birth-death process, for its `mean_level`, `p_level_0` and distribution.

    >>> qbd(down=3, local=-5, up=2, boundary=-2)["mean_level"]
    Value(2)

    `boundary` holds the rates within level 0. Those from it to level 1 and back are `up` and `down`,
    unless `boundary_up` and `boundary_down` are given.
    """
    blocks = [("down", down), ("local", local), ("up", up), ("boundary", boundary)]
    blocks += [("boundary_up", boundary_up), ("boundary_down", boundary_down)]
    return Solution(_of_blocks(blocks, (), strict), (), digits)


def map_ph_c(
    d0: Matrix,
    d1: Matrix,
    alpha: Matrix,
    t: Matrix,
    c: int = 1,
    *,
    max_jobs: int | None = None,
    digits: int | None = None,
    strict: bool = False,
) -> Solution:
    """Solves the queue with Markovian arrivals (D0, D1), phase-type service (α, T) and c servers.

    >>> map_ph_c([[-0.5]], [[0.5]], [1, 0], [[-2, 2], [0, -2]])["mean_jobs"]
    Value(7/8)

    It has the metrics of `mmc`. With `max_jobs`, an arrival that finds so many is lost.
    """
    blocks = [("D0", d0), ("D1", d1), ("alpha", alpha), ("T", t)]
    return Solution(
        _of_blocks(blocks, [("c", c), ("max_jobs", max_jobs)], strict), (), digits
    )


def _aligned(matrix: Matrix) -> tuple[Matrix, tuple[str, ...]]:
    """A data frame with its columns in the order of its rows, and the states' names."""
    if not hasattr(matrix, "iloc") or matrix.ndim != 2:
        return matrix, ()
    rows, columns = labels(matrix.index), labels(matrix.columns)
    if rows and columns:
        if sorted(rows) != sorted(columns) or len(set(rows)) < len(rows):
            raise InputError(
                "the frame's rows and columns do not name the same states; "
                "pass `frame.to_numpy()` to read it by position"
            )
        places = {name: place for place, name in enumerate(columns)}
        matrix = matrix.iloc[:, [places[name] for name in rows]]
    elif sorted(rows or columns) == sorted(map(str, range(len(matrix)))):
        return matrix.sort_index(key=_numeric).sort_index(axis=1, key=_numeric), ()
    return matrix, rows or columns


def _numeric(index: Any) -> Any:
    return index.astype(int)


def _of_blocks(
    blocks: Sequence[tuple[str, Matrix]],
    inputs: Iterable[tuple[str, object]],
    strict: bool,
) -> Recipe:
    for name, block in blocks:
        if any(labels(axis) for axis in getattr(block, "axes", ())):
            raise InputError(
                f"{name} has labels, which would be ignored; pass its `.to_numpy()`"
            )
    source = [(name, _rows(block)) for name, block in blocks if block is not None]
    return Recipe(
        "blocks",
        source,
        _given(inputs),
        None,
        (False, False, False, strict, False, False),
    )


def _given(inputs: Iterable[tuple[str, object]]) -> list[tuple[str, object]]:
    return [(name, plain(value)) for name, value in inputs if value is not None]


def _is_file(name: str) -> bool:
    """A file never takes the place of a built-in queue."""
    return name.lower() not in POLICIES and os.path.isfile(name)


def _rows(matrix: Matrix) -> list[list[object]]:
    """A number is one entry, and a flat list is one row."""

    def is_list(item: object) -> bool:
        return isinstance(item, Sequence) and not isinstance(item, str)

    rows = plain(matrix)
    rows = [plain(row) for row in rows] if is_list(rows) else [rows]
    return [list(row) for row in rows] if all(map(is_list, rows)) else [rows]
