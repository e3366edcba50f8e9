"""Annualized cost of one kW: a reconstruction of the pro forma behind Mongird et al. 2019, section 5."""

from xl_lcos.core.expression import Expr, Step, floor, sqrt
from xl_lcos.core.formula import Formula
from xl_lcos.core.parameter import Parameter

from . import common_inputs as p
from .depreciation import largest_class_within, macrs_present_value
from .discounting import annuity, net_of, year_weighted

capex_per_kw = p.capex_per_kw.but(
    label="Project cost",
    help="Whole investment per kW: the power cost plus the energy cost times the duration.",
    aliases=("capex", "capital cost", "investment cost", "total project cost"),
)
life_years = p.life_years.but(help="Years over which the cost is recovered. It is rounded up to whole years.")
om_per_kw_year = p.om_per_kw_year.but(help="Operation and maintenance cost in the first year.")
om_per_mwh = p.om_per_mwh.but(help="Operation and maintenance cost per MWh of output, in the first year.")
output_mwh_per_kw = Parameter(
    "output_mwh_per_kw", "Yearly output", "MWh/kW",
    "Energy delivered in a year for each kW. Only variable O&M depends on it.",
    default=1.77269, at_least=0, at_most=p.HOURS_PER_YEAR / p.KW_PER_MW, aliases=("annual energy output",),
)  # fmt: skip
discount_rate = p.discount_rate.but(
    default=0.076, help="Nominal weighted cost of capital: O&M inflates at its own rate."
)
om_escalation = p.om_escalation.but(default=0.025, help="Nominal yearly growth of O&M cost.", aliases=("escalation",))
insurance_rate = Parameter(
    "insurance_rate", "Insurance rate", "fraction", "Yearly insurance as a share of the book value.",
    default=0.00479, at_least=0, below=1, aliases=("insurance",),
)  # fmt: skip
property_tax_rate = Parameter(
    "property_tax_rate", "Property tax rate", "fraction", "Yearly property tax as a share of the book value.",
    default=0.0056, at_least=0, below=1, aliases=("property tax",),
)  # fmt: skip
income_tax_rate = p.income_tax_rate.but(
    default=0.24873, help="Federal and state income tax together.", aliases=("income tax", "tax rate")
)

# A life of 3 years that arrives as 3.0000000000000004 must not become 4.
_JUST_UNDER_ONE = 1 - 1e-12
_RECONSTRUCTED = "Section 5, reconstructed"


def _step(name: str, label: str, unit: str, expression: Expr) -> Step:
    return Step(name, label, unit, expression, _RECONSTRUCTED)


book_life = _step("book_life_years", "Book life", "years", -floor(-life_years * _JUST_UNDER_ONE))
_macrs_class = _step("macrs_class_years", "MACRS class", "years", largest_class_within(book_life))
_annuity = _step("year_end_annuity", "PV of 1 at each year's end", "years", annuity(discount_rate, book_life))
_half_year = _step("half_year_growth", "Half a year's interest", "factor", sqrt(1 + discount_rate))
_discount = _step("yearly_discount", "Yearly discount", "factor", 1 / (1 + discount_rate))
_depreciation = _step(
    "pv_depreciation_share", "PV of tax depreciation", "factor",
    macrs_present_value(_macrs_class, _discount, book_life) * _half_year,
)  # fmt: skip
# The mean book value in year y is 1 − (y − ½) / n.
_ages = _step("pv_ages", "PV of the plant's ages", "factor", year_weighted(discount_rate, book_life))
_book_value = _step("pv_book_share", "PV of book values", "years", _annuity - (_ages - _annuity / 2) / book_life)
fixed_charge_rate = _step(
    "fixed_charge_rate", "Fixed charge rate", "fraction",
    (1 - income_tax_rate * _depreciation + (insurance_rate + property_tax_rate) * _book_value)
    / (1 - income_tax_rate) / (_annuity * _half_year),
)  # fmt: skip

_om_rate = _step("om_net_rate", "Discount rate net of escalation", "fraction", net_of(discount_rate, 1 + om_escalation))
_om_levelizer = _step(
    "om_levelizing_factor", "Level over first-year O&M", "factor",
    annuity(_om_rate, book_life) / (1 + om_escalation) / _annuity,
)  # fmt: skip
annual_om = _step(
    "annual_om_per_kw_year", "Annualized O&M", "currency/kW-year",
    (om_per_kw_year + om_per_mwh * output_mwh_per_kw) * _om_levelizer,
)  # fmt: skip
annual_total = _step(
    "annual_cost_per_kw_year", "Annualized cost", "currency/kW-year", capex_per_kw * fixed_charge_rate + annual_om
)

PRO_FORMA = (
    output_mwh_per_kw,
    discount_rate,
    om_escalation,
    insurance_rate,
    property_tax_rate,
    income_tax_rate,
)
ANNUAL_COST = Formula(
    name="annual_cost",
    summary="Level yearly revenue per kW that pays for the investment, taxes, insurance and O&M. "
    "It leaves out charging. The defaults are PNNL's 2019 assumptions.",
    source="a reconstruction of the pro forma in Mongird et al. 2019 (PNNL-28866), section 5 and appendix D",
    parameters=(capex_per_kw, life_years, om_per_kw_year, om_per_mwh, *PRO_FORMA),
    result=annual_total,
    example=(1876, 10, 10, 0.3),
)
annual_cost = ANNUAL_COST.function
