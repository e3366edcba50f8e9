"""The experience-curve fits, and the figures of Schmidt et al. 2017 and its slides, beside ours.

A figure on which an assumed input was calibrated is no evidence, so none is listed.
"""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from xl_lcos.models.experience import expcurve_capacity
from xl_lcos.sources.tables import data_lines
from xl_lcos.studies.experience.curves import experience_curves, price_by_year
from xl_lcos.studies.experience.worked_cases import break_even_years

from .comparison import Comparison, agrees_with, compared

SOURCE = "Schmidt 2017"
FIT_TOLERANCE = 1e-6
_FIT_WORDS = {"a": "fitted price A", "b": "fitted exponent b", "standard_error": "standard error of b"}

# The questions that the paper asks: two target prices per kWh, and clean-energy investment from 2015 on.
_STACKING_PRICE, _HOUSEHOLD_PRICE = 650, 400
_CLEAN_ENERGY_BILLION, _CLEAN_ENERGY_GROWTH, _YEARS_TO_2030 = 349, 0.155, 15

_HOME, _CAR = "Lithium-ion (Residential)", "Lithium-ion (EV)"
# The paper found no usable rate for sodium-sulfur, and leaves hydrogen and lead-acid modules out of its ranges.
_SYSTEMS = [
    "Pumped hydro (Utility)", "Lead-acid (Residential)", _HOME, "Lithium-ion (Utility)",
    "Vanadium redox-flow (Utility)",
]  # fmt: skip
_PACKS = [_CAR, "Nickel-metal hydride (HEV)"]
_GROUPS = {
    "Stationary systems": _SYSTEMS,
    "Transport packs": _PACKS,
    "Systems, packs and batteries": [*_SYSTEMS, *_PACKS, "Lithium-ion (Electronics)"],
}


def _series_figures() -> pd.DataFrame:
    table = experience_curves(target_price_per_kwh=_STACKING_PRICE)
    in_2030 = price_by_year(years=2030).set_index("series")
    household = experience_curves(_HOME, target_price_per_kwh=_HOUSEHOLD_PRICE)
    clean_energy = sum(_CLEAN_ENERGY_BILLION * (1 + _CLEAN_ENERGY_GROWTH) ** (n + 1) for n in range(_YEARS_TO_2030))
    return table.assign(
        rate_percent=table["experience_rate"] * 100,
        rate_differs_from_zero=(table["low"] * table["high"] > 0).map({True: "yes", False: "no"}),
        in_2030=in_2030["price_per_kwh"],
        low_in_2030=in_2030["price_low_per_kwh"],
        high_in_2030=in_2030["price_high_per_kwh"],
        investment_billion=table["investment_million"] / 1000,
        clean_energy_percent=table["investment_million"] / 1000 / clean_energy * 100,
        subsidy_billion=household["target_subsidy_million"] / 1000,
        stacking_gwh=table["target_capacity_gwh"],
        stacking_billion=table["target_investment_million"] / 1000,
        stacking_year=table["target_year"],
    )


def _case_figures(series: pd.DataFrame) -> dict[str, dict[Any, Any]]:
    cases = break_even_years().to_dict("index")
    home, car, pack = cases["residential"], cases["vehicle"], series.to_dict("index")[_CAR]
    home["lead_years"] = home["year"] - home["year_earliest"]
    home["earliest_gwh"] = price_by_year(_HOME, home["year_earliest"])["capacity_high_gwh"].item()
    car["span_years"] = car["year_latest"] - car["year_earliest"]
    for name, rate in (("capacity_low_gwh", pack["high"]), ("capacity_high_gwh", pack["low"])):
        now = pack["last_capacity_gwh"], pack["fitted_price_per_kwh"]
        car[name] = expcurve_capacity(car["break_even_price_per_kwh"], *now, rate)
    return {"Home battery": home, "Electric car": car}


def _agrees(printed: str, ours: Any) -> bool:
    """The same word, on the stated side of a limit, or within the rounding of the last printed digit."""
    if isinstance(ours, str):
        return ours == printed
    side, _, number = printed.rpartition(" ")
    if side:
        return bool(ours < float(number) if side == "below" else ours > float(number))
    return agrees_with(number, ours)


def comparisons() -> list[Comparison]:
    series = _series_figures()
    figures = series.to_dict("index") | _case_figures(series)
    found = []
    for line in data_lines("published_experience_fits"):
        ours = figures[line["series"]][line["quantity"]]
        figure = f"{line['series']}: {_FIT_WORDS[line['quantity']]} (the authors' 2018 data set)"
        agrees = math.isclose(ours, float(line["published"]), rel_tol=FIT_TOLERANCE)
        found.append(compared(SOURCE, figure, line, ours, agrees))
    for line in data_lines("published_experience"):
        subject, printed = line["subject"], line["published"]
        extreme, _, quantity = line["quantity"].rpartition(" ")
        ours = series.loc[_GROUPS[subject], quantity].agg(extreme) if extreme else figures[subject][quantity]
        ours = ours if isinstance(ours, str) else float(ours)
        figure = f"{subject}: {line['figure']} ({line['printed_in']})"
        found.append(compared(SOURCE, figure, line, ours, _agrees(printed, ours)))
    return found
