"""A rule across arguments, and whether a call or a row of an input table obeys its ranges and rules."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from .errors import raise_all, shown
from .expression import Expr, Language, Term, compile_python
from .parameter import Parameter


@dataclass(frozen=True)
class Rule:
    """A condition across arguments. `problem` follows the name of `blames`, and may quote {arguments}."""

    blames: Parameter
    holds: Expr
    problem: str


def broken_rules(
    columns: tuple[Parameter, ...], rules: tuple[Rule, ...], values: Mapping[str, Any]
) -> list[tuple[Rule, str]]:
    """Each rule that valid `values` break, with its problem worded to follow the name of the column blamed."""
    judge = compiled_over(columns, tuple(rule.holds for rule in rules), "array")
    with np.errstate(all="ignore"):
        verdicts = judge(*(np.float64(c.encoded(values.get(c.name))) for c in columns))
    if all(verdicts):
        return []
    used = {c.name: c.default if values.get(c.name) is None else values[c.name] for c in columns}
    quoted = {name: "blank" if value is None else shown(value) for name, value in used.items()}
    return [(rule, rule.problem.format(**quoted)) for rule, holds in zip(rules, verdicts, strict=True) if not holds]


def problems_of(columns: tuple[Parameter, ...], rules: tuple[Rule, ...], values: Mapping[str, Any]) -> list[str]:
    """A line for each value that is not valid; or, if all are, for each rule that they break."""
    invalid = [f"{c.name} {problem}" for c in columns if (problem := c.problem(values.get(c.name)))]
    return invalid or [f"{rule.blames.name} {problem}" for rule, problem in broken_rules(columns, rules, values)]


def encoded_row(columns: tuple[Parameter, ...], rules: tuple[Rule, ...], values: Mapping[str, Any]) -> dict[str, float]:
    """A row as the steps see it, once it has passed every check."""
    raise_all(problems_of(columns, rules, values))
    return {c.name: c.encoded(values.get(c.name)) for c in columns if c.kind == "number"}


@cache
def compiled_over(
    columns: tuple[Parameter, ...], terms: tuple[Term, ...], language: Language
) -> Callable[..., tuple[Any, ...]]:
    """A function from the columns' encoded values to the terms. It is kept, so the terms must be declared ones."""
    return compile_python([column.name for column in columns], terms, language)
