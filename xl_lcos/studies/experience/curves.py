"""Experience curves as tables: the fits, price against capacity, and price against year."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from xl_lcos.core.errors import InputError, shown
from xl_lcos.core.number_lists import numbers_in
from xl_lcos.models import expfit, market
from xl_lcos.sources import curve_steps as steps
from xl_lcos.sources import experience as tables
from xl_lcos.sources.price_series import YEARS, Curve, find_curves
from xl_lcos.sources.tables import SHIPPED, Inputs
from xl_lcos.studies.keywords import checks_keywords

LAST_PROJECTED_YEAR = 2050
_LATEST_YEAR = market.year.bounds[1]
_BAND_END_GWH, _BAND_POINTS = 10_000, 50
_CAPACITIES = expfit.capacities.but(name="capacities_gwh", unit="GWh")

_FIT = {**expfit.RESULTS, "standard_error": expfit.standard_error, "last_year": steps.last_year}
_AT_CAPACITY = {**_FIT, **steps.NOW, **steps.IN_POWER_TERMS, **steps.AT_CAPACITY, **steps.INVESTMENT}
_BY_YEAR = {**steps.MARKET, **steps.IN_YEAR}


@checks_keywords
def experience_curves(
    series: Any = None,
    capacity_gwh: float = 1000,
    target_price_per_kwh: float | None = None,
    interval: str = "normal",
    *,
    inputs: Inputs = SHIPPED,
) -> pd.DataFrame:
    """A row per series: its fit, where it stands, and its price and the investment up to `capacity_gwh`.

    series: a name, a list of names, or your own history as a dict of `years`, `capacities`, `prices` and
        any columns of the series table. Leave it out for all; one with no fit then has a `note` that says why.
    target_price_per_kwh: adds the capacity, year, investment and subsidy that bring the price down to it.

    Money spent is in millions. A year is blank if the capacity is already built, or is never reached.
    Years rest on the market curve, so they have a status of their own.
    """
    capacity, target = steps.asked_capacity.checked(capacity_gwh), steps.asked_price.checked(target_price_per_kwh)
    rows = []
    for curve in find_curves(series, interval, inputs):
        row: dict[str, Any] = {"series": curve.name, "status": curve.status, "note": curve.problem}
        row["year_status"] = curve.market_status if curve.has_market else ""
        for column in (tables.scope, tables.price_basis):
            row[column.name] = curve.settings.get(column.name, column.default or "")
        fits = series is not None or not curve.problem
        rows.append(row | (_summary(curve, capacity, target) if fits else {"n": len(curve.years)}))
    to_target = [] if target is None else [*steps.TO_TARGET, "target_year"]
    columns = ["series", "scope", "price_basis", *_AT_CAPACITY, "year_reached", *to_target]
    columns += ["status", "year_status", "note"]
    return pd.DataFrame(rows, columns=columns).astype({"n": int}).set_index("series")


def _summary(curve: Curve, capacity: float, target: float | None) -> dict[str, Any]:
    row = _plain(curve.evaluate(_AT_CAPACITY, capacity_gwh=capacity))
    if tables.duration_hours.name not in curve.settings:
        row |= dict.fromkeys(steps.IN_POWER_TERMS, math.nan)
    row["year_reached"] = _year_reached(curve, capacity)
    if target is not None:
        found = _plain(
            curve.evaluate({"reaches": steps.REACHES_TARGET, **steps.TO_TARGET}, target_price_per_kwh=target)
        )
        if found.pop("reaches"):
            row |= found | {"target_year": _year_reached(curve, found["target_capacity_gwh"])}
    return row


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """Python's own numbers and text, with a blank for a result that overflowed."""
    items = {name: np.asarray(value).item() for name, value in values.items()}
    return {name: math.nan if item in (math.inf, -math.inf) else item for name, item in items.items()}


def _year_reached(curve: Curve, capacity_gwh: float) -> float:
    """The first year that ends with this much built."""
    if not curve.has_market:
        return math.nan
    years = np.arange(math.floor(curve.years.max()), _LATEST_YEAR + 1)
    enough = curve.evaluate(steps.MARKET, year=years)["capacity_gwh"] >= capacity_gwh
    return float(years[enough.argmax()]) if enough.any() and not enough[0] else math.nan


@checks_keywords
def price_by_capacity(
    series: Any = None, capacities_gwh: Any = None, interval: str = "normal", *, inputs: Inputs = SHIPPED
) -> pd.DataFrame:
    """A row per series and cumulative capacity: the fitted price, and its band beyond the last observation.

    series: as in experience_curves(). Leave it out for all that have a fit.
    capacities_gwh: leave it out for 50 even steps in logarithms from the first point to 10 TWh, and the last point.
    """
    asked = None if capacities_gwh is None else numbers_in(_CAPACITIES, capacities_gwh)
    parts = []
    for curve in _usable(series, interval, inputs):
        now = float(curve.evaluate(steps.NOW)["last_capacity_gwh"])
        first = now * curve.capacities.min() / curve.capacities.max()
        grid = np.union1d(np.geomspace(first, max(now, _BAND_END_GWH), _BAND_POINTS), now) if asked is None else asked
        prices = curve.evaluate(steps.AT_CAPACITY, capacity_gwh=grid)
        parts.append(pd.DataFrame({"series": curve.name, "capacity_gwh": grid, **prices, "status": curve.status}))
    return _stacked(parts, ["series", "capacity_gwh", *steps.AT_CAPACITY, "status"])


@checks_keywords
def price_by_year(
    series: Any = None, years: Any = None, interval: str = "normal", *, inputs: Inputs = SHIPPED
) -> pd.DataFrame:
    """A row per series and year: the market, the cumulative capacity at the year's end, and the price there.

    series: as in experience_curves(). Leave it out for all that have a fit and a market curve.
    years: leave it out for every year from the last observation to 2050.

    "low" and "high" prices take the ends of the experience rate's interval. "lowest" and "highest" take the
    ends of the market's growth as well. Years before a series' last observation have no row.
    """
    parts = []
    for curve in _usable(series, interval, inputs):
        if series is not None or curve.has_market:
            span = projected_years(curve, years, LAST_PROJECTED_YEAR)
            values = curve.evaluate(_BY_YEAR, year=span)
            parts.append(pd.DataFrame({"series": curve.name, "year": span, **values, "status": curve.market_status}))
    return _stacked(parts, ["series", "year", *_BY_YEAR, "status"])


def projected_years(curve: Curve, years: Any, last: int) -> Any:
    """The whole years among `years`, or up to `last`, that the curve's market reaches."""
    if not curve.has_market:
        raise InputError(
            f"series {shown(curve.name)} has no market curve, so no price against year; give its "
            + ", ".join(column.name for column in tables.MARKET)
        )
    start = math.ceil(curve.years.max())
    span = np.arange(start, max(start, last) + 1) if years is None else numbers_in(YEARS.but(whole=True), years)
    return span[span >= start].astype(int)


def _usable(series: Any, interval: str, inputs: Inputs) -> Iterable[Curve]:
    """A series that was asked for by name must fit. Of all series, those that do not are passed over."""
    for curve in find_curves(series, interval, inputs):
        if series is not None or not curve.problem:
            yield curve


def _stacked(parts: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    parts = [part for part in parts if len(part)]
    return pd.concat(parts, ignore_index=True).replace(math.inf, math.nan) if parts else pd.DataFrame(columns=columns)
