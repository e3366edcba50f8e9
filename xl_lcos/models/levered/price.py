"""The flat nominal price that gives equity its target after-tax return, for one kW of power.

The conventions are those of SAM's single-owner model. Every flow is discounted at the equity return;
the price is the one at which they sum to zero.
"""

from dataclasses import replace

from xl_lcos.core.expression import Expr, Step, given, minimum, where
from xl_lcos.core.formula import Formula
from xl_lcos.models import common_inputs as p
from xl_lcos.models.depreciation import macrs_within
from xl_lcos.models.discounting import annuity, compounded, net_of
from xl_lcos.models.lcos import first_throughput, investment

from . import inputs as a

_RUNNING, _DEBT, _TAX, _PRICE = (f"SAM: {part}" for part in ("operating costs", "debt", "tax", "PPA price"))


def _years(name: str, flow: str, yearly_factor: Expr, source: str, years: Expr = a.life_years) -> Step:
    """The present value of 1 at the end of year 1, and of its successors as they grow or shrink."""
    rate = Step(f"{name}_net_rate", f"Net rate for {flow}", "fraction", net_of(a.equity_return, yearly_factor), source)
    return Step(f"{name}_years", f"Discounted years of {flow}", "years", annuity(rate, years) / yearly_factor, source)


_discount = Step("yearly_discount", "Yearly discount", "factor", 1 / (1 + a.equity_return), _PRICE)
kept = Step(
    "capacity_kept", "Capacity kept each year", "fraction",
    where(given(a.augmentation_per_kwh), 1, 1 - a.fade_per_year), "SAM: degradation",
)  # fmt: skip
_energy_years = _years("energy", "energy", kept, _PRICE)

_om = Step(
    "pv_upkeep", "PV of O&M", "currency/kW",
    a.om_per_kw_year * _years("fixed_om", "fixed O&M", 1 + a.om_escalation, _RUNNING)
    + a.om_per_mwh * first_throughput * _years("variable_om", "variable O&M", kept * (1 + a.om_escalation), _RUNNING),
    _RUNNING,
)  # fmt: skip
_charging = Step(
    "pv_charging", "PV of charging", "currency/kW",
    a.charging_price_per_mwh / p.round_trip_efficiency * first_throughput
    * _years("charging", "charging", kept * (1 + a.charging_escalation), _RUNNING),
    _RUNNING,
)  # fmt: skip
first_augmentation = Step(
    "first_augmentation", "First augmentation", "currency/kW",
    where(given(a.augmentation_per_kwh), a.augmentation_per_kwh * a.fade_per_year * p.duration_hours, 0), _RUNNING,
)  # fmt: skip
# There is none at the end of the last year.
_top_ups = _years("augmentation", "augmentation", 1 - a.augmentation_decline, _RUNNING, a.life_years - 1)
_augmentation = Step("pv_augmentation", "PV of augmentation", "currency/kW", first_augmentation * _top_ups, _RUNNING)

tenor = Step(
    "loan_years",
    "Years of the loan",
    "years",
    where(given(a.debt_tenor_years), a.debt_tenor_years, a.life_years),
    _DEBT,
)
payment = Step(
    "loan_payment", "Yearly loan payment", "currency/kW", a.debt_share * investment / annuity(a.debt_rate, tenor), _DEBT
)
# Under level payments the principal grows at the debt rate.
first_principal = Step(
    "first_principal", "First-year principal", "currency/kW", payment / compounded(a.debt_rate, tenor), _DEBT
)
_payment_years = Step("payment_years", "Discounted years of payments", "years", annuity(a.equity_return, tenor), _DEBT)
# The whole payment would save tax if it were all interest; the second term takes back the principal's part.
_debt = Step(
    "pv_debt", "PV of loan payments after tax", "currency/kW",
    (1 - a.income_tax_rate) * payment * _payment_years
    + a.income_tax_rate * first_principal * _years("principal", "principal", 1 + a.debt_rate, _DEBT, tenor),
    _DEBT,
)  # fmt: skip

basis = Step("tax_basis", "Depreciation basis", "currency/kW", investment * (1 - a.investment_tax_credit / 2), _TAX)
_line = Step(
    "line_years", "Straight-line years within life", "years",
    where(given(a.straight_line_years), minimum(a.straight_line_years, a.life_years), 0), _TAX,
)  # fmt: skip
# Half a year's deduction moves from year 1 to the year after the period, if the project still runs then.
_moved = _discount * (1 - where(_line < a.life_years, _discount**_line, 0)) / 2
_line_years = Step("pv_line", "Discounted straight-line years", "years", annuity(a.equity_return, _line) - _moved, _TAX)
_macrs = Step(
    "pv_macrs", "PV of MACRS deductions", "factor", macrs_within(a.macrs_years, _discount, a.life_years), _TAX
)
_deducted = Step(
    "pv_deductions", "PV of deductions per unit of basis", "factor",
    where(given(a.straight_line_years), _line_years / a.straight_line_years, _macrs), _TAX,
)  # fmt: skip
_capital = Step(
    "pv_capital", "PV of capital after tax and credit", "currency/kW",
    investment * (1 - a.debt_share - a.investment_tax_credit * _discount) + _debt
    - a.income_tax_rate * basis * _deducted,
    _TAX,
)  # fmt: skip

_sold = Step("pv_sold_mwh", "PV of energy sold", "MWh/kW", first_throughput * _energy_years, _PRICE)
price = Step(
    "levered_per_mwh", "Levered LCOS, nominal", "currency/MWh",
    (_capital / (1 - a.income_tax_rate) + _om + _charging + _augmentation) / _sold, _PRICE,
)  # fmt: skip
# They sum to the price. Running costs are deductible, so the revenue that covers them bears no tax.
PARTS = {
    name: Step(f"levered_{name}_part", label, "currency/MWh", cost / _sold, _PRICE)
    for name, label, cost in (
        ("capital", "Capital, financing and tax", _capital / (1 - a.income_tax_rate)),
        ("om", "O&M", _om),
        ("charging", "Charging", _charging),
        ("augmentation", "Augmentation", _augmentation),
    )
}
_indexed_years = _years("indexed", "indexed energy", kept * (1 + a.inflation_rate), _PRICE)
real_price = Step(
    "levered_real_per_mwh", "Levered LCOS, real", "currency/MWh",
    price * _energy_years / (1 + a.inflation_rate) / _indexed_years, "SAM: levelized real price",
)  # fmt: skip

LCOS_LEVERED = Formula(
    name="lcos_levered",
    summary="The flat nominal price per MWh discharged that gives equity its target return after tax, debt "
    "and credits.",
    source="The conventions of the single-owner model in NREL's System Advisor Model (SAM)",
    parameters=a.PARAMETERS,
    result=price,
    rules=a.RULES,
    example=(250, 300, 4, 315, 0.86, 20, 0.12, 50, 0.2, 0.08, 0.21),
)
LCOS_LEVERED_REAL = replace(
    LCOS_LEVERED,
    name="lcos_levered_real",
    summary="The real price per MWh, in the money of the investment date, that rises with inflation and gives "
    "equity the same return as LCOS_LEVERED's flat price.",
    parameters=(*a.PARAMETERS, a.inflation_rate),
    result=real_price,
    example=(*LCOS_LEVERED.example, 0.3, 5, 20, 0, 0.025, 0.02, 1, 15, None, 0.02, 200, 0.03, 0.025),
)

lcos_levered = LCOS_LEVERED.function
