"""The inputs of Schmidt et al. 2017: price histories, market curves and the two worked cases."""

from xl_lcos.core.expression import either, equal, given
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import Rule
from xl_lcos.models import common_inputs as p
from xl_lcos.models import experience, market
from xl_lcos.models.consumer import residential, vehicle

from . import names
from .tables import TableSpec

_SHEET, _CURRENCY = "Curves", "USD 2015"

series = Parameter("series", "Series", "", "Name of a price history, such as Lithium-ion (EV).", kind="text")

POINTS = TableSpec(
    "experience_points", "Price points", "Price points",
    keys=(series, names.year),
    columns=(experience.capacity, experience.price),
    currency=_CURRENCY,
    note="One row per series and year, so average a year's prices. A new name starts a series; a fit needs 3 points.",
    spare_rows=20,
    prefix="point",
)  # fmt: skip

scope = Parameter(
    "scope", "Scope", "", "What the price pays for: a cell, battery, module, pack or installed system.",
    optional=True, kind="text",
)  # fmt: skip
price_basis = Parameter(
    "price_basis", "Points are in terms of", "",
    '"energy" for GWh and a price per kWh; "power" for GW and a price per kW.',
    default="energy", choices=("energy", "power"),
)  # fmt: skip
duration_hours = p.duration_hours.but(label="Energy-to-power ratio", optional=True)
floor_price_per_kwh = experience.floor_price.but(name="floor_price_per_kwh", unit="currency/kWh")
base_year = market.base_year.but(optional=True, whole=True)
base_market_gwh = market.base_market_gwh.but(optional=True)
saturation_market_gwh = market.saturation_market_gwh.but(optional=True)
growth_rate = market.growth_rate.but(optional=True)
growth_rate_low = growth_rate.but(
    name="growth_rate_low", label="Growth rate, low", help="Slowest likely growth. Blank means the central rate."
)
growth_rate_high = growth_rate.but(
    name="growth_rate_high", label="Growth rate, high", help="Fastest likely growth. Blank means the central rate."
)
MARKET = (base_year, base_market_gwh, saturation_market_gwh, growth_rate)


def _in_order(lower: Parameter, higher: Parameter, blames: Parameter) -> Rule:
    return Rule(
        blames,
        either(equal(given(lower) * given(higher), 0), lower <= higher),
        f"is out of order: {lower.name} ({{{lower.name}}}) is above {higher.name} ({{{higher.name}}}); correct one",
    )


_market_cells = given(base_year) + given(base_market_gwh) + given(saturation_market_gwh) + given(growth_rate)
MARKET_RULES = tuple(
    Rule(
        column,
        either(given(column), equal(_market_cells, 0)),
        "is blank but the rest of the market curve is not; give its base year, both markets and growth rate, or none "
        "of them",
    )
    for column in MARKET
)
SERIES = TableSpec(
    "experience_series", "Series and their markets", _SHEET,
    keys=(series,),
    columns=(scope, price_basis, duration_hours, floor_price_per_kwh, *MARKET, growth_rate_low, growth_rate_high),
    currency=_CURRENCY,
    note="A series that is not listed is in energy terms and has no floor. Price against year needs a market curve.",
    spare_rows=2,
    rules=(
        Rule(
            duration_hours,
            either(price_basis.is_("energy"), given(duration_hours)),
            "is blank but the points are in terms of power; give the hours that turn a kW into kWh",
        ),
        *MARKET_RULES,
        _in_order(base_market_gwh, saturation_market_gwh, saturation_market_gwh),
        _in_order(growth_rate_low, growth_rate, growth_rate_low),
        _in_order(growth_rate, growth_rate_high, growth_rate_high),
    ),
)  # fmt: skip

case_series = series.but(name="case_series", label="Price series", help="The series that gives the battery's price.")
first_charging_price = p.charging_price_per_mwh.but(
    name="first_charging_price_per_mwh", label="Solar cost at first", help="Cost of rooftop solar power.", aliases=()
)
last_charging_price = first_charging_price.but(name="last_charging_price_per_mwh", label="Solar cost at last")
first_charging_year = names.year.but(
    name="first_charging_year", label="Year of the first cost", help="The solar cost is level before this year."
)
last_charging_year = names.year.but(
    name="last_charging_year", label="Year of the last cost", help="The solar cost is level after this year."
)
retail_price = Parameter(
    "retail_price_per_mwh", "Retail price", "currency/MWh", "What the household pays for power from the grid.", above=0
)
RESIDENTIAL = TableSpec(
    "experience_residential", "Home battery with rooftop solar", _SHEET,
    keys=(),
    columns=(
        case_series, p.cycles_per_year, p.round_trip_efficiency, p.life_years, p.discount_rate, p.depth_of_discharge,
        residential.degradation_per_year, residential.om_share, residential.residual_share,
        first_charging_year, first_charging_price, last_charging_year, last_charging_price, retail_price,
    ),
    currency=_CURRENCY,
    note="The paper's German example. The solar cost runs in a straight line from its first to its last year.",
    prefix="home",
    rules=(
        residential.CAPACITY_LASTS,
        Rule(
            last_charging_year,
            last_charging_year > first_charging_year,
            "is {last_charging_year}; give a year after the first_charging_year, {first_charging_year}",
        ),
    ),
)  # fmt: skip

pack_kwh = Parameter("pack_kwh", "Battery pack", "kWh", "Rated capacity of the electric car's pack.", above=0)
electricity_price = Parameter(
    "electricity_price_per_mwh", "Electricity price", "currency/MWh", "Price of the power that charges the car."
)
miles_per_kwh = vehicle.miles_per_unit.but(
    name="miles_per_kwh", label="Electric economy", unit="miles/kWh", help="Distance per kWh taken from the pack."
)
tank_cost = vehicle.store_cost.but(name="tank_cost", label="Fuel tank", help="Price of the combustion car's tank.")
gasoline_price = vehicle.fuel_price.but(
    name="gasoline_price_per_gallon", label="Gasoline price", unit="currency/gallon", help="Price of a US gallon."
)
miles_per_gallon = vehicle.miles_per_unit.but(
    name="miles_per_gallon", label="Gasoline economy", unit="miles/gallon", help="Distance per US gallon."
)
VEHICLE = TableSpec(
    "experience_vehicle", "Electric against combustion car", _SHEET,
    keys=(),
    columns=(
        case_series, pack_kwh, electricity_price, miles_per_kwh, p.round_trip_efficiency,
        tank_cost, gasoline_price, miles_per_gallon,
        vehicle.miles_per_year, p.life_years, p.discount_rate, residential.residual_share, vehicle.running_cost,
    ),
    currency=_CURRENCY,
    note="The paper's US example. It counts only the pack or tank, and the electricity or gasoline.",
    prefix="car",
)  # fmt: skip

TABLES = (SERIES, RESIDENTIAL, VEHICLE, POINTS)
