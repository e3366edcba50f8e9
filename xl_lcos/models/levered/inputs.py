"""The arguments of the levered LCOS, and the conditions across them."""

from xl_lcos.core.expression import either, equal, given, where
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import Rule
from xl_lcos.models import common_inputs as p
from xl_lcos.models.depreciation import MACRS_SHARES
from xl_lcos.models.lcos import FITS_IN_A_YEAR

MAX_LIFE_YEARS = 100
_USUAL_CLASS = 5

capex_per_kwh = p.capex_per_kwh.but(
    help="Investment that grows with energy capacity, per kWh that the store can deliver."
)
life_years = p.life_years.but(
    help="Whole years of operation: tax, the loan and the return are all reckoned by the year.",
    whole=True, above=None, at_least=1, at_most=MAX_LIFE_YEARS,
)  # fmt: skip
equity_return = Parameter(
    "equity_return", "Equity return", "fraction", "Nominal yearly return that equity must earn after tax.",
    above=-1, below=1, aliases=("cost of equity", "equity irr", "target irr"),
)  # fmt: skip
charging_price_per_mwh = p.charging_price_per_mwh.but(
    help="Price of the electricity that is bought in the first year. It may be negative."
)
debt_share = Parameter(
    "debt_share", "Debt share", "fraction", "Share of the investment that is borrowed.",
    default=0, at_least=0, below=1, aliases=("debt fraction", "gearing"),
)  # fmt: skip
debt_rate = Parameter(
    "debt_rate", "Debt rate", "fraction", "Nominal yearly interest on the loan, which has level payments.",
    default=0, above=-1, below=1, aliases=("interest rate", "cost of debt"),
)  # fmt: skip
income_tax_rate = p.income_tax_rate
investment_tax_credit = Parameter(
    "investment_tax_credit", "Investment tax credit", "fraction",
    "Share of the investment that comes back at the end of year 1. Half of it cannot be depreciated.",
    default=0, at_least=0, at_most=1, aliases=("itc",),
)  # fmt: skip
macrs_years = Parameter(
    "macrs_years", "MACRS class", "years",
    "Recovery class for US MACRS depreciation. Deductions that fall after the life are lost.",
    default=_USUAL_CLASS, allowed=tuple(MACRS_SHARES), aliases=("macrs",),
)  # fmt: skip
om_per_kw_year = p.om_per_kw_year.but(help="Operation and maintenance cost in the first year.")
om_per_mwh = p.om_per_mwh.but(help="Operation and maintenance cost per MWh discharged in the first year.")
om_escalation = p.om_escalation
charging_escalation = Parameter(
    "charging_escalation", "Charging escalation", "fraction",
    "Nominal yearly rise of the charging price, inflation included.",
    default=0, above=-1, below=1,
)  # fmt: skip
debt_tenor_years = life_years.but(
    name="debt_tenor_years", label="Debt tenor", optional=True, aliases=("tenor", "loan term"),
    help="Whole years in which the loan is repaid. Leave it out for the whole life.",
)  # fmt: skip
straight_line_years = life_years.but(
    name="straight_line_years", label="Straight-line period", optional=True, aliases=(),
    help="Depreciate evenly over these whole years, from the middle of year 1, in place of MACRS.",
)  # fmt: skip
fade_per_year = Parameter(
    "fade_per_year", "Capacity fade", "fraction",
    "Share of the remaining energy capacity that is lost in each year.",
    default=0, at_least=0, below=1, aliases=("fade", "degradation"),
)  # fmt: skip
augmentation_per_kwh = Parameter(
    "augmentation_per_kwh", "Augmentation price", "currency/kWh",
    "First-year price of the capacity that makes good each year's fade. Leave it out to let capacity fade.",
    optional=True, above=0, aliases=("augmentation cost",),
)  # fmt: skip
augmentation_decline = Parameter(
    "augmentation_decline", "Augmentation price decline", "fraction",
    "Nominal yearly fall of the augmentation price; negative for a rise.",
    default=0, above=-1, below=1,
)  # fmt: skip
inflation_rate = Parameter(
    "inflation_rate", "Inflation", "fraction",
    "Yearly inflation that turns the nominal price into a real one. It escalates no cost.",
    default=0, above=-1, below=1,
)  # fmt: skip

PARAMETERS = (
    p.capex_per_kw,
    capex_per_kwh,
    p.duration_hours,
    p.cycles_per_year,
    p.round_trip_efficiency,
    life_years,
    equity_return,
    charging_price_per_mwh,
    debt_share,
    debt_rate,
    income_tax_rate,
    investment_tax_credit,
    macrs_years,
    om_per_kw_year,
    om_per_mwh,
    om_escalation,
    charging_escalation,
    p.depth_of_discharge,
    debt_tenor_years,
    straight_line_years,
    fade_per_year,
    augmentation_per_kwh,
    augmentation_decline,
)
RULES = (
    FITS_IN_A_YEAR,
    Rule(
        debt_tenor_years,
        where(given(debt_tenor_years), debt_tenor_years, 0) <= life_years,
        "is {debt_tenor_years} but life_years is {life_years}; repay the loan within the life",
    ),
    Rule(
        straight_line_years,
        equal(where(given(straight_line_years), macrs_years, _USUAL_CLASS), _USUAL_CLASS),
        "is {straight_line_years} and macrs_years is {macrs_years}; give only one of them",
    ),
    Rule(
        augmentation_per_kwh,
        either(given(augmentation_per_kwh), equal(augmentation_decline, 0)),
        "is blank but augmentation_decline is {augmentation_decline}; give the price, or clear the decline",
    ),
)
