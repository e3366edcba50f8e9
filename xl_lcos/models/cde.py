"""Cost of discharged electricity: the five steps of the INVESTIRE report (ECN-C--03-132), chapter 4."""

from collections.abc import Mapping
from typing import NamedTuple

from xl_lcos.core.expression import Expr, Step, either, equal, given, maximum, minimum, where
from xl_lcos.core.formula import Formula
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import Rule

from . import common_inputs as p
from .discounting import annuity

cost_per_kwh = p.capex_per_kwh.but(
    name="cost_per_kwh", help="Price of the device per kWh of storage size. The dearer of this and cost_per_kw counts."
)
efficiency = p.round_trip_efficiency.but(name="efficiency", aliases=("round trip efficiency", "rte"))
float_life_years = p.shelf_life_years.but(
    name="float_life_years", label="Float life", aliases=("shelf life", *p.shelf_life_years.aliases)
)
om_share = Parameter(
    "om_share", "O&M share", "fraction", "Yearly operation and maintenance cost as a share of the device cost.",
    default=0, at_least=0, below=1, aliases=("o&m", "opex"),
)  # fmt: skip
discount_rate = p.discount_rate.but(default=0.10)
cost_per_kw = p.capex_per_kw.but(
    name="cost_per_kw",
    default=0,
    help="Price of the device per kW. It is not added to cost_per_kwh: the dearer of the two designs counts.",
)
autonomy_hours = Parameter(
    "autonomy_hours", "Autonomy", "hours", "Length of one full discharge. It is needed with cost_per_kw.",
    optional=True, above=0, aliases=("duration", *p.duration_hours.aliases),
)  # fmt: skip
integration_cost_per_kwh = Parameter(
    "integration_cost_per_kwh", "Integration cost", "currency/kWh",
    "One-off cost of installing the device, per kWh that one cycle delivers. It bears no O&M.",
    default=0, at_least=0,
)  # fmt: skip
purchase_price_per_kwh = Parameter(
    "purchase_price_per_kwh", "Purchase price", "currency/kWh",
    "Price paid for the electricity that is lost. The electricity that comes out again is not charged.",
    default=0, aliases=("electricity price",),
)  # fmt: skip

_PARAMETERS = (
    cost_per_kwh, p.cycles_per_year, efficiency, float_life_years, p.cycle_life, om_share, p.self_discharge_per_cycle,
    discount_rate, cost_per_kw, autonomy_hours, integration_cost_per_kwh, purchase_price_per_kwh,
)  # fmt: skip


class FiveSteps(NamedTuple):
    """The report's intermediates, in its order."""

    total_efficiency: Step
    stored: Step
    annual_stored: Step
    leading_cost: Step
    device_cost: Step
    om: Step
    life: Step
    annuity: Step
    annual_cost: Step
    annual_discharged: Step
    annual_loss: Step
    loss_cost: Step
    cde: Step


def five_steps(a: Mapping[str, Expr], discharged_kwh: Expr | None = None, case: str = "") -> FiveSteps:
    """The method on `a`, the arguments of cde(), for a store that delivers `discharged_kwh` a cycle, or else 1 kWh.

    `case` goes into each name and label, so that several cases can share one row of a sheet.
    """

    def step(name: str, label: str, unit: str, expression: Expr) -> Step:
        own_name, own_label = (f"{case}_{name}", f"{label}, {case}") if case else (name, label)
        return Step(own_name, own_label, unit, expression, f"Section 4.1, step {number}")

    def sized(per_kwh: Expr) -> Expr:
        return per_kwh if discharged_kwh is None else per_kwh * discharged_kwh

    cycles, hours, rate = a["cycles_per_year"], a["autonomy_hours"], a["discount_rate"]

    # Step 1: the energy stored in one cycle.
    number = 1
    total = step(
        "total_efficiency", "Total efficiency", "fraction", a["efficiency"] * (1 - a["self_discharge_per_cycle"])
    )
    stored = step("stored_kwh", "Stored per cycle", "kWh", (discharged_kwh or 1) / total)

    # Step 2: the energy stored in a year.
    number = 2
    annual_stored = step("annual_stored_kwh", "Stored per year", "kWh/year", stored * cycles)

    # Step 3: investment and O&M.
    number = 3
    leading_cost = step(
        "leading_cost_per_kwh", "Leading cost", "currency/kWh",
        where(given(hours), maximum(a["cost_per_kwh"], a["cost_per_kw"] / hours), a["cost_per_kwh"]),
    )  # fmt: skip
    device_cost = step("device_cost", "Device cost", "currency", stored * leading_cost)
    om = step("om_per_year", "O&M", "currency/year", a["om_share"] * device_cost)

    # Step 4: the annual cost.
    number = 4
    life = step(
        "life_years", "Life", "years",
        where(given(a["cycle_life"]), minimum(a["float_life_years"], a["cycle_life"] / cycles), a["float_life_years"]),
    )  # fmt: skip
    recovery = step("annuity_factor", "Annuity factor", "factor", 1 / annuity(rate, life))
    annual_cost = step(
        "cost_per_year", "Annual cost", "currency/year",
        recovery * (device_cost + sized(a["integration_cost_per_kwh"])) + om,
    )  # fmt: skip

    # Step 5: the cost per kWh discharged. The report stops short of pricing the losses.
    number = 5
    discharged = Step("annual_discharged_kwh", "Discharged per year", "kWh/year", sized(cycles))
    loss = step("annual_loss_kwh", "Lost per year", "kWh/year", annual_stored - discharged)
    loss_cost = step("loss_cost_per_year", "Cost of losses", "currency/year", a["purchase_price_per_kwh"] * loss)
    result = step("cde_per_kwh", "CDE", "currency/kWh", (annual_cost + loss_cost) / discharged)
    return FiveSteps(
        total, stored, annual_stored, leading_cost, device_cost, om, life, recovery, annual_cost, discharged, loss,
        loss_cost, result,
    )  # fmt: skip


POWER_COST_HAS_AUTONOMY = Rule(
    autonomy_hours,
    either(given(autonomy_hours), equal(cost_per_kw, 0)),
    "is blank but cost_per_kw is {cost_per_kw}; give the hours that one full discharge lasts",
)
# The report's category 1 fills the year exactly (table 3.3), so the limit allows for rounding error.
AUTONOMY_FITS_IN_A_YEAR = Rule(
    p.cycles_per_year,
    p.cycles_per_year * where(given(autonomy_hours), autonomy_hours, 0) <= p.HOURS_PER_YEAR + 1e-6,
    p.too_many_hours(autonomy_hours),
)

CDE = Formula(
    name="cde",
    summary="Cost of discharged electricity: what storing adds to the price of a kWh, by the INVESTIRE method.",
    source="Beurskens, de Noord and Wals 2003 (INVESTIRE), section 4.1",
    parameters=_PARAMETERS,
    result=five_steps({parameter.name: parameter for parameter in _PARAMETERS}).cde,
    rules=(POWER_COST_HAS_AUTONOMY, AUTONOMY_FITS_IN_A_YEAR),
    example=(100, 73, 0.85, 10, 2000, 0.04),
)

cde = CDE.function
