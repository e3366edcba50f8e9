"""The logistic market curve, which turns an experience curve into price against year. Schmidt et al. 2017, eq. 4."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xl_lcos.core.errors import InputError
from xl_lcos.core.expression import Expr, Operation, Step, exp, given, where
from xl_lcos.core.formula import Formula, Procedure
from xl_lcos.core.number_lists import paired_numbers
from xl_lcos.core.parameter import Floats, Parameter
from xl_lcos.core.rules import Rule

from .expfit import NORMAL_MULTIPLIER

_FASTEST_GROWTH = 2
_SEARCH_STEPS = 200

year = Parameter("year", "Year", "year", "Calendar year.", at_least=1900, at_most=2200)
base_year = year.but(name="base_year", label="Base year", help="Year in which the market's size is known.")
base_market_gwh = Parameter("base_market_gwh", "Base market", "GWh/year", "Capacity sold in the base year.", above=0)
saturation_market_gwh = base_market_gwh.but(
    name="saturation_market_gwh", label="Saturated market", help="Yearly sales at which the market levels off."
)
growth_rate = Parameter(
    "growth_rate", "Growth rate", "fraction", "Logistic rate r: continuous yearly growth while the market is small.",
    at_least=0, at_most=_FASTEST_GROWTH,
)  # fmt: skip
reference_capacity_gwh = Parameter(
    "reference_capacity_gwh", "Reference capacity", "GWh", "Cumulative capacity at the end of the reference year.",
    default=0, at_least=0,
)  # fmt: skip
reference_year = year.but(
    name="reference_year",
    label="Reference year",
    help="Year of the reference capacity. Leave it out for the base year.",
    optional=True,
)
forecast_years = year.but(
    name="forecast_years", label="Forecast years", help="Year of each forecast, as one row or column.", kind="range"
)
forecast_markets_gwh = base_market_gwh.but(
    name="forecast_markets_gwh", label="Forecast markets", help="Capacity sold in each of those years.", kind="range"
)

_LOGISTIC, _INTEGRATED = "Equation 4", "Equation 4, integrated"
_headroom = Step("market_headroom", "Room to grow", "factor", saturation_market_gwh / base_market_gwh - 1, _LOGISTIC)

# _sold(first pace, saturation, growth rate, years): the area under the logistic curve.
_sold = Operation(
    cell="IF({2}*{3}<1E-06,{0}*{3},{1}/{2}*LN(1+{0}/{1}*(EXP({2}*{3})-1)))",
    scalar="({1} * math.log1p({0} / {1} * math.expm1(({2} + 1e-150) * {3})) / ({2} + 1e-150))",
    array="({1} * np.log1p({0} / {1} * np.expm1(({2} + 1e-150) * {3})) / ({2} + 1e-150))",
    in_lambda="IF({2}*{3}<1E-05,{0}*{3}*(1+{2}*{3}*(1-{0}/{1})/2),{1}/{2}*LN(1+{0}/{1}*(EXP({2}*{3})-1)))",
    binds=(4, 9, 9, 4),
    in_words="{1}/{2}*LN(1+{0}/{1}*(EXP({2}*{3})-1))",
)


def _sales(in_year: Expr) -> Expr:
    return saturation_market_gwh / (1 + _headroom * exp(-growth_rate * (in_year - base_year)))


yearly_market = Step("yearly_market_gwh", "Market", "GWh/year", _sales(year), _LOGISTIC)
# A year's sales are the pace at its middle, so the integral runs from one year's end to another's.
_start = Step("market_start_year", "Counted from", "year", where(given(reference_year), reference_year, base_year))
_start_pace = Step("market_start_pace", "Market at the start", "GWh/year", _sales(_start + 0.5), _LOGISTIC)
years_counted = Step("market_years", "Years counted", "years", year - _start)
cumulative_capacity = Step(
    "cumulative_capacity_gwh", "Cumulative capacity", "GWh",
    reference_capacity_gwh + _sold(_start_pace, saturation_market_gwh, growth_rate, years_counted), _INTEGRATED,
)  # fmt: skip

HAS_ROOM = Rule(
    saturation_market_gwh,
    saturation_market_gwh >= base_market_gwh,
    "is {saturation_market_gwh}, below the base_market_gwh of {base_market_gwh}; raise it",
)
_KNOWN = (base_year, base_market_gwh, saturation_market_gwh)
MARKET_SIZE = Formula(
    name="market_size",
    summary="Capacity sold in a year, in GWh, on a logistic (S-shaped) market curve.",
    source="Schmidt et al. 2017, equation 4",
    parameters=(year, *_KNOWN, growth_rate),
    result=yearly_market,
    rules=(HAS_ROOM,),
    example=(2030, 2017, 38, 5000, 0.24),
)
MARKET_CAPACITY = replace(
    MARKET_SIZE,
    name="market_capacity",
    summary="Cumulative capacity at the end of a year, in GWh, on a logistic market curve. "
    "Pass it to EXPCURVE for that year's price.",
    source="Schmidt et al. 2017, equation 4, integrated",
    parameters=(*MARKET_SIZE.parameters, reference_capacity_gwh, reference_year),
    result=cumulative_capacity,
    rules=(HAS_ROOM, Rule(year, year >= _start, "is {year}, before the reference (or base) year; give a later one")),
    example=(2030, 2017, 38, 5000, 0.24, 99),
)
market_size = MARKET_SIZE.function


class MarketFit(NamedTuple):
    """`low` and `high` are 1.96 standard errors either side. One forecast gives no error, and so None."""

    growth_rate: float
    standard_error: float | None
    low: float | None
    high: float | None
    n: int


def market_fit(
    forecast_years: Any,
    forecast_markets_gwh: Any,
    base_year: float,
    base_market_gwh: float,
    saturation_market_gwh: float,
) -> MarketFit:
    """The growth rate with which the logistic market curve comes closest to forecasts, by least squares.

    forecast_years, forecast_markets_gwh: lists, arrays, Series, or one row or column of cells.
    base_year, base_market_gwh, saturation_market_gwh: as in market_size(). They are not fitted.

    Method: Schmidt et al. 2017, equation 4
    """
    years_range, markets_range = MARKET_FIT.parameters[:2]
    years, markets = paired_numbers(years_range, forecast_years, markets_range, forecast_markets_gwh)
    known = [p.checked(v) for p, v in zip(_KNOWN, (base_year, base_market_gwh, saturation_market_gwh), strict=True)]
    base, first, ceiling = known
    if ceiling <= first:
        raise InputError(f"saturation_market_gwh is {ceiling:g}, which leaves no room to grow from {first:g}; raise it")
    # The curve meets the base year whatever the rate, so a figure for that year says nothing about it.
    years, markets = years[years != base], markets[years != base]
    if not len(years):
        raise InputError(f"forecast_years holds no year but the base year, {base:g}; add a forecast")

    def misses_and_slopes(rate: float) -> tuple[Floats, Floats]:
        sales = market_size(years, *known, rate)
        return (sales - markets) / ceiling, (years - base) * sales / ceiling * (1 - sales / ceiling)

    # Forecasts that disagree can give several dips, so find the deepest on a grid before closing in.
    rates = np.linspace(0, _FASTEST_GROWTH, _SEARCH_STEPS + 1)
    best = int(np.argmin([np.square(misses_and_slopes(rate)[0]).sum() for rate in rates]))
    low, high = rates[max(best - 1, 0)], rates[min(best + 1, _SEARCH_STEPS)]
    for _ in range(50):
        rate = float(low + high) / 2
        misses, slopes = misses_and_slopes(rate)
        low, high = (rate, high) if misses @ slopes < 0 else (low, rate)
    if high == _FASTEST_GROWTH or not slopes @ slopes:
        raise InputError(
            f"forecast_markets_gwh reach {markets.max():g}, and no growth rate up to {_FASTEST_GROWTH:.0%} fits them; "
            "raise saturation_market_gwh, or check their unit"
        )
    if low == 0 and misses @ slopes > 1e-12 * (slopes @ slopes):
        raise InputError(
            f"forecast_markets_gwh show a market that shrinks from {first:g}; give yearly sales that grow, in one unit"
        )
    if len(years) == 1:
        return MarketFit(rate, None, None, None, 1)
    error = math.sqrt(misses @ misses / (len(years) - 1) / (slopes @ slopes))
    margin = NORMAL_MULTIPLIER * error
    return MarketFit(rate, error, max(0.0, rate - margin), min(float(_FASTEST_GROWTH), rate + margin), len(years))


MARKET_FIT = Procedure(
    name="market_fit",
    summary="Fits a logistic market curve's growth rate to forecasts. Gives the rate, its standard error, "
    "the low and high ends of its 95% interval, and the number of forecasts.",
    source="Schmidt et al. 2017, equation 4",
    parameters=(forecast_years, forecast_markets_gwh, *_KNOWN),
    function=market_fit,
    example=([[2020], [2025], [2030]], [[90], [230], [750]], 2017, 38, 5000),
)
