"""The two examples of Schmidt et al. 2017, figure 5: when a home battery, and an electric car, break even."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from xl_lcos.core.errors import InputError
from xl_lcos.core.expression import Quantity
from xl_lcos.core.rules import encoded_row
from xl_lcos.sources import curve_steps as steps
from xl_lcos.sources import experience as tables
from xl_lcos.sources.price_series import find_curves
from xl_lcos.sources.tables import SHIPPED, Inputs, TableSpec, weakest
from xl_lcos.studies.keywords import checks_keywords

from .curves import LAST_PROJECTED_YEAR, projected_years

LAST_BREAK_EVEN_YEAR = 2100


@dataclass(frozen=True)
class WorkedCase:
    """It breaks even in the first year in which the column `cost`, for a band, is no more than `rival`."""

    table: TableSpec
    results: Mapping[str, Quantity]
    cost: str
    rival: str


CASES = {
    "residential": WorkedCase(tables.RESIDENTIAL, steps.HOME, "lcos{band}_per_mwh", "retail_price_per_mwh"),
    "vehicle": WorkedCase(tables.VEHICLE, steps.CAR, "electric{band}_per_mile", "combustion_per_mile"),
}
# The cheaper the battery, the sooner it pays.
_YEAR_COLUMNS = dict(zip(steps.BANDS, ("year", "year_early", "year_late", "year_earliest", "year_latest"), strict=True))


@checks_keywords
def residential_case(years: Any = None, interval: str = "normal", *, inputs: Inputs = SHIPPED) -> pd.DataFrame:
    """By year, the LCOS of a home battery charged from rooftop solar, with its bands, beside the retail price.

    years: leave it out for every year from the last price observed to 2050. The bands are price_by_year()'s.
    """
    return _by_year(CASES["residential"], years, LAST_PROJECTED_YEAR, interval, inputs)


@checks_keywords
def vehicle_case(years: Any = None, interval: str = "normal", *, inputs: Inputs = SHIPPED) -> pd.DataFrame:
    """By year, the cost per mile of a battery pack and its electricity, with its bands, beside a tank and gasoline.

    years: leave it out for every year from the last price observed to 2050. The bands are price_by_year()'s.
    """
    return _by_year(CASES["vehicle"], years, LAST_PROJECTED_YEAR, interval, inputs)


@checks_keywords
def break_even_years(interval: str = "normal", *, inputs: Inputs = SHIPPED) -> pd.DataFrame:
    """For each worked case, the first year in which the battery costs no more than its rival; blank if after 2100.

    "early" and "late" take the ends of the experience rate's interval; "earliest" and "latest" those of the
    market's growth as well. The capacity and the break-even price are those of the central year.
    """
    at_break_even = ["capacity_gwh", "break_even_price_per_kwh"]
    rows = {}
    for name, case in CASES.items():
        table = _by_year(case, None, LAST_BREAK_EVEN_YEAR, interval, inputs)
        row: dict[str, Any] = {
            column: table.index[table[case.cost.format(band=band)] <= table[case.rival]].min()
            for band, column in _YEAR_COLUMNS.items()
        }
        row |= {column: table[column].get(row["year"], math.nan) for column in at_break_even}
        rows[name] = row | {"status": table["status"].iloc[0]}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("case")
    return table.astype(dict.fromkeys(_YEAR_COLUMNS.values(), float))


def _by_year(case: WorkedCase, years: Any, last: int, interval: str, inputs: Inputs) -> pd.DataFrame:
    row = inputs[case.table].rows.get((), {})
    try:
        if not row:
            raise InputError("it is empty; fill in its row")
        values = inputs[case.table].values()
        leaves = encoded_row(case.table.columns, case.table.rules, values)
        (curve,) = find_curves(values[tables.case_series.name], interval, inputs)
        span = projected_years(curve, None, last)
    except InputError as error:
        raise InputError(f"the table {case.table.title!r} on the {case.table.sheet} sheet: {error}") from None
    if years is not None:
        first, span = span[0], projected_years(curve, years, last)
        if not len(span):
            raise InputError(f"years are all before the last price observed; give {first} or later")
    results = {"capacity_gwh": steps.MARKET["capacity_gwh"], "price_per_kwh": steps.IN_YEAR["price_per_kwh"]}
    columns = curve.evaluate(results | dict(case.results), year=span, **leaves)
    status = weakest([curve.market_status, *(cell.status for cell in row.values())])
    return pd.DataFrame({**columns, "status": status}, index=pd.Index(span, name="year"))
