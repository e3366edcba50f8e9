"""The INVESTIRE comparison: every technology, category and year, as the report states it and as it prints it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from xl_lcos.core.errors import InputError, raise_all, shown, suggestion
from xl_lcos.core.expression import quantities_behind
from xl_lcos.core.formula import Procedure
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import broken_rules
from xl_lcos.models import cde
from xl_lcos.sources import investire, names
from xl_lcos.sources.case import plain_values
from xl_lcos.sources.investire import CASES, CATEGORIES, JOINS, RESULTS, SETTINGS, STEPS
from xl_lcos.sources.tables import SHIPPED, Inputs, Key, Row, Sourced, TableSpec, weakest, worked_out

from .keywords import checks_keywords

if TYPE_CHECKING:
    import pandas as pd

_KEYS = [key.name for key in CASES.keys]
_COLUMNS = tuple(column for spec in (CASES, *JOINS) for column in spec.columns)
_RULES = (*CASES.rules, *CATEGORIES.rules, *investire.JOINED_RULES)
_BEHIND_STATED = {quantity.name for quantity in quantities_behind(RESULTS["stated"].values())}


class _NumberOrName(Parameter):
    """Text that may be typed as a bare number, which is how a cell holds category 3."""

    def problem(self, value: object) -> str | None:
        return None if isinstance(value, float) else super().problem(value)


_category = _NumberOrName(
    "category", "Category", "", '1, "2a", "2b", 3 or 4, or a name such as "Power quality".', kind="text"
)
_bound = Parameter(
    "bound", "Bound", "", 'Which point of the range: "low", "high" or the "middle" between them.',
    default="middle", choices=tuple(RESULTS["stated"]),
)  # fmt: skip
_method = Parameter(
    "method", "Method", "",
    '"stated" follows the report\'s chapter 4, as CDE does. "published" repeats what its result tables do.',
    default="stated", choices=tuple(RESULTS),
)  # fmt: skip
_purchase_price = SETTINGS.column(cde.purchase_price_per_kwh.name).but(
    default=None,
    optional=True,
    help="Price of the electricity that is lost, in euros per kWh. The report leaves it out. As stated only.",
)


@checks_keywords
def cde_table(purchase_price_per_kwh: float | None = None, *, inputs: Inputs = SHIPPED) -> pd.DataFrame:
    """One row per technology, category and year: every step, the losses, both CDE ranges and their ranks.

    Money is in euros. A purchase price adds the cost of the losses to the results as stated.
    Rank 1 has the lowest middle of its range among the cases of one category and year.
    """
    import pandas as pd

    priced = _with_purchase_price(purchase_price_per_kwh, inputs)
    rows, problems = [], []
    for key in priced[CASES].rows:
        try:
            row = _joined_row(key, priced)
            status = weakest(cell.status for name, cell in row.items() if name in _BEHIND_STATED)
            rows.append((*key, *_steps_of(key, row).values(), status))
        except InputError as error:
            problems += str(error).splitlines()
    raise_all(list(dict.fromkeys(problems)))
    table = pd.DataFrame(rows, columns=[*_KEYS, *(step.name for step in STEPS), "status"])
    for method, bounds in RESULTS.items():
        rivals = table.groupby([investire.category.name, names.year.name])[bounds["middle"].name]
        table[f"{method}_rank"] = rivals.rank(method="min").astype(int) if rows else pd.Series(dtype=int)
    return table


@checks_keywords
def cde_of(
    technology: str,
    category: str | int,
    year: int,
    bound: str = "middle",
    method: str = "stated",
    purchase_price_per_kwh: float | None = None,
    *,
    inputs: Inputs = SHIPPED,
) -> float:
    """Cost of discharged electricity, in euros per kWh, of one of the INVESTIRE report's cases."""
    result = RESULTS[_method.checked(method)][_bound.checked(bound)]
    priced = _with_purchase_price(purchase_price_per_kwh, inputs)
    if purchase_price_per_kwh and _method.checked(method) == "published":
        raise InputError(
            f"purchase_price_per_kwh is {shown(purchase_price_per_kwh)} but the published method prices no losses; "
            'leave it out, or use the method "stated"'
        )
    return case_steps(_find_case(technology, category, year, inputs), priced)[result.name]


def case_steps(key: Key, inputs: Inputs = SHIPPED) -> dict[str, float]:
    """The value of each of STEPS for one row of CASES."""
    return _steps_of(key, _joined_row(key, inputs))


def _steps_of(key: Key, row: Row) -> dict[str, float]:
    values, problems = plain_values(row), []
    for rule, problem in broken_rules(_COLUMNS, _RULES, values):
        place = _place(key[1:2], CATEGORIES) if rule in CATEGORIES.rules else _place(key)
        problems.append(f"{place}: {rule.blames.name} {problem}")
    raise_all(problems)
    try:
        results = worked_out(STEPS, _COLUMNS, values)
    except ArithmeticError:
        results = (math.nan,)
    if not all(map(math.isfinite, results)):
        raise InputError(f"{_place(key)}: the inputs are too extreme to give a finite result; check their units")
    return {step.name: result for step, result in zip(STEPS, results, strict=True)}


def _joined_row(key: Key, inputs: Inputs) -> dict[str, Sourced]:
    """A case's own values with those of its category, the maintenance scale and the settings."""
    case = dict(zip(_KEYS, key, strict=True))
    use = case[investire.category.name]
    # The sheet's own lookup forgives no other spelling, and the two must agree.
    if (use,) not in inputs[CATEGORIES].rows:
        cure = suggestion(use, inputs[CATEGORIES].names()) if inputs[CATEGORIES].rows else "add it there"
        raise InputError(f"{_place(key)}: category {shown(use)} is not in {CATEGORIES.title!r}; {cure}")
    joined: dict[str, Sourced] = {}
    problems = []
    for spec, own_key in {CASES: key, **{s: tuple(case[c.name] for c in by) for s, by in JOINS.items()}}.items():
        row = inputs[spec].rows.get(own_key, {})
        blanks = [column for column in spec.columns if column.required and column.name not in row]
        problems += [f"{_place(own_key, spec)}: {column.name} {column.problem(None)}" for column in blanks]
        joined |= row
    raise_all(problems)
    return joined


def _with_purchase_price(price: float | None, inputs: Inputs) -> Inputs:
    return inputs if price is None else inputs.with_row(SETTINGS, (), {_purchase_price.name: price}, "argument")


def _find_case(technology: object, category: object, year: object, inputs: Inputs) -> Key:
    cases = inputs[CASES]
    name = names.match_name(names.technology.name, technology, cases.names())
    use = _find_category(category, cases.names(1))
    key = (name, use, int(names.year.checked(year)))
    if key in cases.rows:
        return key
    own = [other for other in cases.rows if other[0] == name]
    if years := [other[2] for other in own if other[1] == use]:
        raise InputError(f"year is {key[2]}, for which {name} has no case; use one of: {_listed(years)}")
    raise InputError(f"category is {use!r}, in which {name} has no case; use one of: {_listed(k[1] for k in own)}")


def _find_category(given: object, known: list[str]) -> str:
    """A name such as "3 Power levelling" also answers to 3, "3" and "power levelling"."""
    by_name = {name: name for name in known}
    for name in known:
        if name[:1].isdigit():
            by_name = dict.fromkeys(name.split(maxsplit=1), name) | by_name
    text = f"{given:g}" if isinstance(given, float) or type(given) is int else given
    try:
        return by_name[names.match_name(investire.category.name, text, by_name)]
    except InputError:
        # The message lists whole names only.
        return names.match_name(investire.category.name, text, known)


def _listed(entries: Iterable[object]) -> str:
    return ", ".join(map(str, dict.fromkeys(entries)))


def _place(key: Key, spec: TableSpec = CASES) -> str:
    return f"{spec.sheet} sheet, {spec.title!r}" + (f", row {_listed(key)}" if key else "")


CDE_OF = Procedure(
    name="cde_of",
    summary="Cost of discharged electricity, in euros per kWh, of one of the INVESTIRE report's cases.",
    source="Beurskens, de Noord and Wals 2003 (INVESTIRE), chapters 4 and 5 and appendix A",
    parameters=(
        names.technology,
        _category,
        names.year.but(help="2000, 2005 or 2010."),
        _bound,
        _method,
        _purchase_price,
    ),
    example=("Lead-acid", "2a", 2000),
    function=cde_of,
)
