"""A price series as a technology's cost path in the LCOS projections."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xl_lcos.core.errors import InputError, shown
from xl_lcos.core.number_lists import paired_numbers
from xl_lcos.core.parameter import Floats
from xl_lcos.models import expfit
from xl_lcos.sources import curve_steps as steps
from xl_lcos.sources import schmidt
from xl_lcos.sources.case import plain_values
from xl_lcos.sources.names import match_name
from xl_lcos.sources.price_series import HISTORY, YEARS, Curve, find_curves
from xl_lcos.sources.tables import SHIPPED, Inputs, worked_out
from xl_lcos.studies.keywords import checks_keywords

from .curves import projected_years

_PATH_YEARS = np.array(schmidt.YEARS, dtype=float)


@checks_keywords
def with_cost_path(technology: str, series: Any, *, inputs: Inputs = SHIPPED) -> Inputs:
    """A copy of the inputs in which a Schmidt technology's investment cost moves as `series` does.

    series: the name of a series that has a market curve; prices by year, as a dict or a pandas Series; or
        a history with its market curve, as in experience_curves().

    Only the shape counts: the path is each year's price over that of 2015, every five years to 2050. A series
    that starts after 2015 joins the technology's present path in its first year.
    """
    technology = match_name("technology", technology, schmidt.DATA_SET.technologies(inputs))
    history = [parameter.name for parameter in HISTORY]
    if isinstance(series, str) or (isinstance(series, Mapping) and any(name in series for name in history)):
        (curve,) = find_curves(series, None, inputs)
        years, prices = _along_curve(curve)
        source = f"experience curve of {curve.name}, whose weakest input is {curve.market_status}"
    else:
        years, prices = _as_given(series)
        source = "your prices by year"
    start = max(years[0], _PATH_YEARS[0])
    if start >= min(years[-1], _PATH_YEARS[-1]):
        raise InputError(
            f"series runs from {years[0]:g} to {years[-1]:g}; give prices that cover some of "
            f"{schmidt.YEARS[0]} to {schmidt.YEARS[-1]}"
        )
    row = inputs[schmidt.COST_PATHS].rows.get((technology,), {})
    present = worked_out(schmidt.COST_PATH, schmidt.COST_PATHS.columns, plain_values(row))
    scale = np.interp(start, _PATH_YEARS, present) / np.interp(start, years, prices)
    path = np.where(start < _PATH_YEARS, scale * np.interp(_PATH_YEARS, years, prices), present)
    # Entries up to the start keep their own source. Blanks there are filled in, or they would lean on new entries.
    values = {
        column.name: float(share)
        for column, year, share in zip(schmidt.COST_PATHS.columns, _PATH_YEARS[1:], path[1:], strict=True)
        if year > start or column.name not in row
    }
    for name, share in values.items():
        if not schmidt.COST_PATHS.column(name).accepts(share):
            raise InputError(
                f"series makes {name} {share:.3g} times the 2015 cost; check that its prices share one unit"
            )
    return inputs.with_row(schmidt.COST_PATHS, (technology,), values, source)


def _as_given(series: Any) -> tuple[Floats, Floats]:
    if not isinstance(series, Mapping | pd.Series):
        raise InputError(
            f"series is {shown(series)}; give the name of a series, prices by year such as {{2025: 300, 2040: 150}}, "
            "or a dict of years, capacities, prices and a market curve"
        )
    pairs = list(series.items())
    years, prices = paired_numbers(YEARS, [year for year, _ in pairs], expfit.prices, [price for _, price in pairs])
    distinct, first = np.unique(years, return_index=True)
    if len(distinct) < max(2, len(years)):
        raise InputError(
            f"series has {len(years)} prices in {len(distinct)} years; give one each for two or more years"
        )
    return distinct, prices[first]


def _along_curve(curve: Curve) -> tuple[Floats, Floats]:
    """The fitted price in every year: at the capacity observed, and then at the capacity projected."""
    ahead = projected_years(curve, None, schmidt.YEARS[-1])
    order = np.lexsort((curve.capacities, curve.years))
    behind = np.union1d(curve.years, _PATH_YEARS[curve.years.min() < _PATH_YEARS])
    behind = behind[behind < ahead[0]]
    to_gwh = curve.evaluate(steps.NOW)["last_capacity_gwh"] / curve.capacities.max()
    observed = np.exp(np.interp(behind, curve.years[order], np.log(curve.capacities[order]))) * to_gwh
    prices = [
        curve.evaluate(steps.AT_CAPACITY, capacity_gwh=observed)["price_per_kwh"],
        curve.evaluate(steps.IN_YEAR, year=ahead)["price_per_kwh"],
    ]
    return np.concatenate([behind, ahead]), np.concatenate(prices)
