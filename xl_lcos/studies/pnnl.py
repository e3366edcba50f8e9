"""PNNL's project cost and annualized cost, and the tables behind its scaling laws."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import reduce
from operator import add
from typing import Any

import pandas as pd

from xl_lcos.core.errors import InputError, raise_all
from xl_lcos.core.expression import Expr, Operation, Step, given, maximum, minimum, where
from xl_lcos.core.formula import Procedure
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import problems_of
from xl_lcos.models import annual_cost, scaling
from xl_lcos.models import common_inputs as p
from xl_lcos.sources import names, pnnl
from xl_lcos.sources.case import plain_values
from xl_lcos.sources.pnnl import COSTS, PERFORMANCE, PRO_FORMA, RANGES
from xl_lcos.sources.tables import SHIPPED, Inputs, Key, weakest, worked_out

from .keywords import checks_keywords

# A plant that stores nothing has no cost per kWh: NaN in Python, an empty cell in Excel.
_blank_unless = Operation('IF({0},{1},"")', "({1} if {0} else math.nan)", "np.where({0}, {1}, np.nan)")

duration_hours = p.duration_hours.but(
    optional=True, help="Duration to price. Leave it out for each technology's rated duration."
)
_stores = given(pnnl.rated_hours)
hours = Step(
    "priced_hours", "Duration priced", "hours",
    where(_stores, where(given(duration_hours), duration_hours, pnnl.rated_hours), 0),
)  # fmt: skip
_size = Step(
    "size_factor", "Cost against rated duration", "factor",
    where(_stores, 1 + pnnl.energy_share * (hours / pnnl.rated_hours - 1), 1),
)  # fmt: skip

_LABELS = {
    "capital": "Capital",
    "balance": "Balance of plant",
    "conversion": "Power conversion",
    "construction": "Construction",
    "om": "O&M",
    "total": "Total",
}


def _investments(cost: Callable[[Parameter], Expr]) -> dict[str, Expr]:
    """The four investments per kW, from whichever estimate `cost` picks for each column."""
    return {
        "capital": cost(pnnl.capital_per_kwh) * hours + cost(pnnl.capital_per_kw) * _size,
        "balance": cost(pnnl.balance_per_kw),
        "conversion": cost(pnnl.conversion_per_kw),
        "construction": cost(pnnl.construction_per_kwh) * hours + pnnl.construction_per_kw * _size,
    }


def _total(parts: Mapping[str, Expr]) -> Expr:
    return reduce(add, parts.values())


def _project_at_end(end: str, outer: Operation) -> Step:
    def cost(point: Parameter) -> Expr:
        column = pnnl.ENDS[point.name][end]
        return Step(f"used_{column.name}", column.label, column.unit, where(given(column), outer(column, point), point))

    return Step(f"project_{end}_per_kw", f"Project cost, {end}", "currency/kW", _total(_investments(cost)))


def _per_kwh(steps: Mapping[str, Step]) -> dict[str, Step]:
    return {
        key: Step(
            step.name.replace("_per_kw", "_per_kwh"), step.label, step.unit.replace("kW", "kWh"),
            _blank_unless(_stores, step / hours),
        )
        for key, step in steps.items()
    }  # fmt: skip


INVESTMENTS_PER_KW = {
    part: cost if isinstance(cost, Parameter) else Step(f"{part}_cost_per_kw", _LABELS[part], "currency/kW", cost)
    for part, cost in _investments(lambda point: point).items()
}
PROJECT_PER_KW = {
    "point": Step("project_per_kw", "Project cost", "currency/kW", _total(INVESTMENTS_PER_KW)),
    "low": _project_at_end("low", minimum),
    "high": _project_at_end("high", maximum),
}
PROJECT_PER_KWH = _per_kwh(PROJECT_PER_KW)

_ANNUAL_PARTS = {
    part: Step(f"annual_{part}_per_kw_year", _LABELS[part], "currency/kW-year", cost * annual_cost.fixed_charge_rate)
    for part, cost in INVESTMENTS_PER_KW.items()
} | {"om": annual_cost.annual_om}
ANNUAL_PER_KW = _ANNUAL_PARTS | {
    "total": Step("annual_total_per_kw_year", "Annualized cost", "currency/kW-year", _total(_ANNUAL_PARTS))
}
ANNUAL_PER_KWH = _per_kwh(ANNUAL_PER_KW)

# annual_cost() with these arguments gives ANNUAL_PER_KW["total"].
ANNUAL_COST_ARGUMENTS: dict[str, Expr] = {
    parameter.name: PROJECT_PER_KW["point"] if parameter is annual_cost.capex_per_kw else parameter
    for parameter in annual_cost.ANNUAL_COST.parameters
}
RESULTS = tuple(
    step for steps in (PROJECT_PER_KW, PROJECT_PER_KWH, ANNUAL_PER_KW, ANNUAL_PER_KWH) for step in steps.values()
)
_READ = tuple(c for spec in (COSTS, RANGES, PRO_FORMA) for c in spec.columns)
_PRICED = (_blank_unless(_stores, hours), *RESULTS)


def _priced(key: Key, duration: float | None, inputs: Inputs) -> list[Any]:
    cells = {**inputs[COSTS].rows[key], **inputs[RANGES].rows.get(key, {}), **inputs[PRO_FORMA].rows.get((), {})}
    place = f"{key[0]} {key[1]} on the {COSTS.sheet} sheet: "
    values = plain_values(cells) | {duration_hours.name: duration}
    raise_all([place + problem for problem in problems_of(_READ, COSTS.rules, values)])
    try:
        results = worked_out(_PRICED, (duration_hours, *_READ), values)
    except ArithmeticError:
        results = (math.inf,)
    if any(map(math.isinf, results)):
        raise InputError(f"{place}the inputs are too extreme to give a finite result; check their units")
    return [*key, *results, weakest(["derived", *(cell.status for cell in cells.values())])]


_technology = names.technology.but(optional=True, help="Name of the technology. Leave it out for all.")
_year = names.year.but(optional=True, help="2018 or 2025. Leave it out for both.")


@checks_keywords
def pnnl_costs(
    technology: str | None = None,
    year: int | None = None,
    duration_hours: float | None = None,
    *,
    inputs: Inputs = SHIPPED,
) -> pd.DataFrame:
    """PNNL's project cost with its range, and annualized cost by component, per kW and per kWh.

    There is a row for each technology and year, in US$ of 2018. Without `duration_hours` each technology
    has its rated duration. The combustion turbine stores nothing, so its figures per kWh are NaN.
    """
    technology, year, duration_hours = (
        parameter.checked(value)
        for parameter, value in zip(PNNL_COSTS.parameters, (technology, year, duration_hours), strict=True)
    )
    keys = list(inputs[COSTS].rows)
    if technology is not None:
        technology = names.match_name("technology", technology, inputs[COSTS].names())
        keys = [key for key in keys if key[0] == technology]
    if year is not None and keys:
        years = sorted({key[1] for key in keys})
        if year not in years:
            raise InputError(f"year is {year:g}; use one that the PNNL data list: {', '.join(map(str, years))}")
        keys = [key for key in keys if key[1] == year]
    columns = ["technology", "year", "duration_hours", *(step.name for step in RESULTS), "status"]
    return pd.DataFrame([_priced(key, duration_hours, inputs) for key in keys], columns=columns)


def scaling_table(inputs: Inputs = SHIPPED) -> pd.DataFrame:
    """Power-conversion cost from voltage and construction cost from volume, where either is known."""
    rows = []
    for technology in inputs[PERFORMANCE].names():
        values = inputs[PERFORMANCE].values(technology)
        volts, density = values["dc_volts"], values["wh_per_litre"]
        if volts or density:
            conversion = volts and scaling.conversion_cost(volts)
            rows.append([technology, volts, conversion, density, density and scaling.construction_cost(density)])
    numbers = ["dc_volts", "conversion_per_kw", "wh_per_litre", "construction_per_kwh"]
    return pd.DataFrame(rows, columns=["technology", *numbers]).astype(dict.fromkeys(numbers, float))


def degradation_table(inputs: Inputs = SHIPPED) -> pd.DataFrame:
    """Round-trip efficiency in the first and the last year of life, where the yearly loss is known."""
    rows = []
    for key in inputs[COSTS].rows:
        if loss := inputs[PERFORMANCE].rows.get(key[:1], {}).get("yearly_efficiency_loss"):
            values = inputs[COSTS].values(*key)
            first, life = values["round_trip_efficiency"], values["life_years"]
            rows.append([*key, life, loss.value, first, scaling.aged_efficiency(first, loss.value, math.ceil(life))])
    columns = ["life_years", "yearly_efficiency_loss", "first_year_efficiency", "last_year_efficiency"]
    return pd.DataFrame(rows, columns=["technology", "year", *columns])


# The durations that the report tabulates, with the flywheel's rated one.
DURATION_CURVES = {
    "Flywheel": (scaling.FLYWHEEL_COST, (0.025, 0.25, 1, 2, 3, 4)),
    "Compressed air": (scaling.COMPRESSED_AIR_COST, (10, 16, 20, 30, 40)),
}


def duration_table() -> pd.DataFrame:
    """The report's two curves of cost against duration. They rest on its fits, not on the input tables."""
    rows = [
        (technology, float(duration), curve.function(duration))
        for technology, (curve, durations) in DURATION_CURVES.items()
        for duration in durations
    ]
    table = pd.DataFrame(rows, columns=["technology", "duration_hours", "cost_per_kw"])
    return table.assign(cost_per_kwh=table["cost_per_kw"] / table["duration_hours"])


PNNL_COSTS = Procedure(
    name="pnnl_costs",
    summary="PNNL's project cost with its range, and annualized cost by component, per kW and per kWh, "
    "at any duration. In US$ of 2018.",
    source="Mongird et al. 2019 (PNNL-28866), tables 4.3 and 4.4, and a reconstruction of section 5",
    parameters=(_technology, _year, duration_hours),
    function=pnnl_costs,
    example=("Lithium-ion", 2025, 2),
)
