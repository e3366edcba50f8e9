"""LCOS of a home battery with linear degradation, for one kWh of capacity: Schmidt et al. 2017, equation 9."""

from xl_lcos.core.expression import Expr, Step, floor
from xl_lcos.core.formula import Formula
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import Rule
from xl_lcos.models import cde
from xl_lcos.models import common_inputs as p
from xl_lcos.models.discounting import annuity, compounded, year_weighted
from xl_lcos.models.lcos import KWH_PER_MWH

system_price = p.capex_per_kwh.but(label="System price", help="Whole installed cost divided by the rated capacity.")
degradation_per_year = Parameter(
    "degradation_per_year", "Yearly degradation", "fraction",
    "Share of the rated capacity that is lost each year, the first included.",
    default=0, at_least=0, below=1,
)  # fmt: skip
om_share = cde.om_share.but(help="Yearly operation and maintenance cost as a share of the investment.")
residual_share = Parameter(
    "residual_share", "Residual value", "fraction", "Value at the end of life as a share of the investment.",
    default=0, at_least=-1, at_most=1,
)  # fmt: skip


def _step(name: str, label: str, unit: str, expression: Expr) -> Step:
    return Step(name, label, unit, expression, "Equation 9")


_whole = _step("whole_life_years", "Whole years of life", "years", floor(p.life_years))
_whole_weight = _step("whole_years_weight", "Discounted whole years", "years", annuity(p.discount_rate, _whole))
_ages = _step("pv_ages", "PV of the battery's ages", "factor", year_weighted(p.discount_rate, _whole))
_part_weight = _step(
    "part_year_weight",
    "Discounted part year",
    "years",
    (p.life_years - _whole) / compounded(p.discount_rate, _whole + 1),
)
_degraded_years = _step(
    "degraded_years", "Discounted years, degraded", "years",
    _whole_weight - degradation_per_year * _ages + _part_weight * (1 - degradation_per_year * (_whole + 1)),
)  # fmt: skip
_discharged = _step(
    "home_discharged_mwh", "PV of energy discharged", "MWh/kWh",
    p.cycles_per_year * p.depth_of_discharge * _degraded_years / KWH_PER_MWH,
)  # fmt: skip
_cost_factor = _step(
    "home_cost_factor", "PV of costs per unit invested", "factor",
    1 + om_share * (_whole_weight + _part_weight) - residual_share / compounded(p.discount_rate, p.life_years + 1),
)  # fmt: skip
per_capex = _step("home_lcos_per_capex", "LCOS per unit of price", "kWh/MWh", _cost_factor / _discharged)
per_mwh = _step(
    "home_lcos_per_mwh", "LCOS", "currency/MWh",
    system_price * per_capex + p.charging_price_per_mwh / p.round_trip_efficiency,
)  # fmt: skip

CAPACITY_LASTS = Rule(
    degradation_per_year,
    degradation_per_year * -floor(-p.life_years) <= 1,
    "is {degradation_per_year}, which uses up the capacity before life_years ({life_years}) is over; lower one of them",
)

RESIDENTIAL_LCOS = Formula(
    name="residential_lcos",
    summary="Levelized cost per MWh of a home battery whose capacity falls by the same amount each year, "
    "charging included.",
    source="Schmidt et al. 2017, equation 9",
    parameters=(
        system_price,
        p.cycles_per_year,
        p.round_trip_efficiency,
        p.life_years,
        p.discount_rate,
        p.charging_price_per_mwh,
        p.depth_of_discharge,
        degradation_per_year,
        om_share,
        residual_share,
    ),
    result=per_mwh,
    rules=(CAPACITY_LASTS,),
    example=(500, 250, 0.92, 10, 0.05, 100, 0.8, 0.01),
)
