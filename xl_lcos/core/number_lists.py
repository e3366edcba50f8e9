"""A row or column of numbers, or two that belong together cell by cell, such as the x and y of a fit."""

import math
from typing import Any

import numpy as np

from .arguments import as_array, shared_index
from .cell_ranges import is_blank
from .errors import MAX_ROWS, InputError, raise_all, shown
from .parameter import Floats, Parameter

_MOST_PROBLEMS = 10


def paired_numbers(first: Parameter, firsts: object, second: Parameter, seconds: object) -> tuple[Floats, Floats]:
    """The pairs that are not wholly blank. Each number must lie within its range's bounds."""
    shared_index((first, second), [_as_series(firsts), _as_series(seconds)])
    left, right = _cells_of(first, firsts), _cells_of(second, seconds)
    if len(left) != len(right):
        raise InputError(
            f"ranges of unequal length: {first.name} has {len(left)}, {second.name} has {len(right)}; make them equal"
        )
    checks = (first.but(kind="number"), second.but(kind="number"))
    pairs: list[tuple[Any, Any]] = []
    problems: list[str] = []
    for position, pair in enumerate(zip(left, right, strict=True), 1):
        if pair[0] is None and pair[1] is None:
            continue
        pairs.append(pair)
        for check, cell in zip(checks, pair, strict=True):
            if math.isnan(check.encoded(cell)):
                half_blank = "is blank but its partner is not; fill it in, or clear both"
                problems.append(
                    f"{check.name}, point {position}, {half_blank if cell is None else check.problem(cell)}"
                )
        if len(problems) >= _MOST_PROBLEMS:
            break
    raise_all(problems)
    numbers = np.array(pairs, dtype=float).reshape(-1, 2)
    return numbers[:, 0], numbers[:, 1]


def numbers_in(parameter: Parameter, values: Any) -> Floats:
    """One number, or a row or column of them, each within the parameter's bounds."""
    cells = [cell for cell in _cells_of(parameter, values) if cell is not None]
    if not cells:
        raise InputError(f"{parameter.name} holds no number; give at least one, or leave it out")
    check = parameter.but(kind="number")
    raise_all([f"{check.name} {problem}" for cell in cells if (problem := check.problem(cell))][:_MOST_PROBLEMS])
    return np.array(cells, dtype=float)


def _as_series(values: Any) -> Any:
    """A DataFrame of one row or column runs along its other axis."""
    return values.squeeze() if hasattr(values, "columns") and hasattr(values, "squeeze") else values


def _cells_of(parameter: Parameter, values: object) -> list[Any]:
    """One row or column as a flat list, with None for every kind of blank."""
    array = as_array(parameter, values)
    if array.size > MAX_ROWS:
        raise InputError(f"{parameter.name} has {array.size:,} values; give {MAX_ROWS:,} or fewer")
    if array.size and array.size != max(array.shape, default=1):
        raise InputError(f"{parameter.name} is {' × '.join(map(str, array.shape))} cells; give one row or one column")
    if not array.ndim and array.dtype.kind not in "fiu":
        raise InputError(f"{parameter.name} is {shown(values)}; give a list, or one row or column of numbers")
    cells = array.astype(str) if array.dtype.kind in "mM" else array  # tolist() makes dates integers
    return [None if is_blank(cell, in_data=True) else cell for cell in cells.ravel().tolist()]
