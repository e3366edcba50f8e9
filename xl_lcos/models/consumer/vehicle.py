"""Cost per mile of a car's energy store and its fuel: Schmidt et al. 2017, equations 6 and 7."""

from xl_lcos.core.expression import Step, where
from xl_lcos.core.formula import Formula
from xl_lcos.core.parameter import Parameter
from xl_lcos.models import common_inputs as p
from xl_lcos.models.discounting import annuity, compounded

from .residential import residual_share

store_cost = Parameter(
    "store_cost", "Cost of the store", "currency", "Price of the whole battery pack or fuel tank.", at_least=0
)
miles_per_year = Parameter("miles_per_year", "Distance", "miles/year", "Distance driven in a year.", above=0)
fuel_price = Parameter("fuel_price", "Fuel price", "currency/kWh or gallon", "Price of a kWh, or a gallon, bought.")
miles_per_unit = Parameter(
    "miles_per_unit", "Fuel economy", "miles/kWh or gallon", "Distance per kWh, or gallon, taken from the store.",
    above=0,
)  # fmt: skip
running_cost = Parameter(
    "running_cost", "Running cost", "",
    '"averaged" divides the fuel\'s present value by the life, as the paper does; "levelized" counts it in full.',
    default="averaged", choices=("averaged", "levelized"),
)  # fmt: skip

# The inverse of equation 7's capital recovery factor.
_annuity = Step("annuity_years", "Discounted years", "years", annuity(p.discount_rate, p.life_years), "Equation 7")
per_store_cost = Step(
    "mile_cost_per_store_cost", "Share of the store per mile", "1/mile",
    (1 - residual_share / compounded(p.discount_rate, p.life_years)) / _annuity / miles_per_year, "Equation 6",
)  # fmt: skip
fuel_per_mile = Step(
    "fuel_per_mile", "Fuel cost", "currency/mile",
    fuel_price / miles_per_unit / p.round_trip_efficiency
    * where(running_cost.is_("averaged"), _annuity / p.life_years, 1),
    "Equation 6",
)  # fmt: skip
per_mile = Step(
    "ownership_per_mile",
    "Cost of ownership",
    "currency/mile",
    store_cost * per_store_cost + fuel_per_mile,
    "Equation 6",
)

OWNERSHIP_COST = Formula(
    name="ownership_cost",
    summary="Cost per mile of a car's battery pack or fuel tank, and of the electricity or gasoline that fills it.",
    source="Schmidt et al. 2017, equations 6 and 7",
    parameters=(
        store_cost,
        miles_per_year,
        p.life_years,
        p.discount_rate,
        fuel_price,
        miles_per_unit,
        p.round_trip_efficiency.but(default=1),
        residual_share,
        running_cost,
    ),
    result=per_mile,
    example=(4500, 12000, 10, 0.05, 0.12, 3.7, 0.9),
)
