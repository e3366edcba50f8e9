"""How cost follows voltage, volume and duration, and efficiency follows age: Mongird et al. 2019."""

from xl_lcos.core.expression import Step, maximum, minimum
from xl_lcos.core.formula import Formula
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import Rule

from . import common_inputs as p

_REPORT = "Mongird et al. 2019 (PNNL-28866)"

dc_volts = Parameter("dc_volts", "DC voltage", "V", "Nominal voltage of the battery string.", above=0)
_reference_per_kw = Parameter(
    "reference_per_kw", "Reference cost", "currency/kW",
    "Cost at the reference voltage. The default is in US$ of 2018.", default=350, at_least=0,
)  # fmt: skip
_reference_volts = Parameter(
    "reference_volts", "Reference voltage", "V", "Voltage at which the reference cost holds.",
    default=750, above=0,
)  # fmt: skip
_voltage_exponent = Parameter(
    "voltage_exponent", "Voltage exponent", "factor", "Cost goes as voltage to this power.",
    default=-0.4, at_least=-3, at_most=3,
)  # fmt: skip
CONVERSION_COST = Formula(
    name="conversion_cost",
    summary="Cost per kW of a battery's power conversion system, scaled by its DC voltage.",
    source=f"{_REPORT}, section 3.1.2 and table 3.2",
    parameters=(dc_volts, _reference_per_kw, _reference_volts, _voltage_exponent),
    result=Step(
        "scaled_conversion_per_kw", "Power conversion cost", "currency/kW",
        _reference_per_kw * (dc_volts / _reference_volts) ** _voltage_exponent,
    ),
    example=(1221,),
)  # fmt: skip

wh_per_litre = Parameter(
    "wh_per_litre", "Energy density", "Wh/L", "Energy capacity per litre of the whole system.", above=0
)
_reference_per_kwh = Parameter(
    "reference_per_kwh", "Reference cost", "currency/kWh",
    "Cost at the reference density. The default is a flow battery's, in US$ of 2018.",
    default=190, at_least=0,
)  # fmt: skip
_reference_density = Parameter(
    "reference_wh_per_litre", "Reference density", "Wh/L", "Density at which the reference cost holds.",
    default=12.5, above=0,
)  # fmt: skip
_volume_exponent = Parameter(
    "volume_exponent", "Volume exponent", "factor",
    "Cost goes as volume to this power. PNNL's costs follow 0.3, although its text says 0.33.",
    default=0.3, at_least=-3, at_most=3,
)  # fmt: skip
CONSTRUCTION_COST = Formula(
    name="construction_cost",
    summary="Cost per kWh of building and commissioning a battery, scaled by the volume that it takes up.",
    source=f"{_REPORT}, section 3.1.4 and table 3.4",
    parameters=(wh_per_litre, _reference_per_kwh, _reference_density, _volume_exponent),
    result=Step(
        "scaled_construction_per_kwh", "Construction cost", "currency/kWh",
        _reference_per_kwh * (_reference_density / wh_per_litre) ** _volume_exponent,
    ),
    example=(100,),
)  # fmt: skip

yearly_efficiency_loss = Parameter(
    "yearly_efficiency_loss", "Yearly efficiency loss", "fraction",
    "Share of the round-trip efficiency that is lost each year.", at_least=0, below=1,
)  # fmt: skip
_operating_year = Parameter(
    "operating_year", "Year of operation", "count", "1 for the first year, which has no loss.",
    at_least=1, at_most=1000,
)  # fmt: skip
AGED_EFFICIENCY = Formula(
    name="aged_efficiency",
    summary="Round-trip efficiency in a given year of operation, after a steady yearly loss.",
    source=f"{_REPORT}, appendix C",
    parameters=(p.round_trip_efficiency, yearly_efficiency_loss, _operating_year),
    result=Step(
        "efficiency_in_year", "Efficiency in that year", "fraction",
        p.round_trip_efficiency * (1 - yearly_efficiency_loss) ** (_operating_year - 1),
    ),
    example=(0.86, 0.005, 10),
)  # fmt: skip

_cell_efficiency = Parameter(
    "cell_efficiency", "Cell efficiency", "fraction",
    "DC round-trip efficiency of a new cell, without inverter or auxiliary losses.", above=0, at_most=1,
)  # fmt: skip
_resistance_rise = Parameter(
    "resistance_rise", "Rise in resistance", "fraction", "Growth of internal resistance over the whole life.",
    default=0.5, at_least=0, at_most=10,
)  # fmt: skip
# Efficiency is discharge over charge voltage, (1 − drop) / (1 + drop), with drop = IR / open-circuit voltage.
_final_drop = Step(
    "final_voltage_drop", "Voltage drop in the last year", "fraction",
    (1 - _cell_efficiency) / (1 + _cell_efficiency) * (1 + _resistance_rise),
)  # fmt: skip
_efficiency_kept = Step(
    "efficiency_kept", "Last over first efficiency", "fraction",
    (1 - _final_drop) / (1 + _final_drop) / _cell_efficiency,
)  # fmt: skip
EFFICIENCY_LOSS = Formula(
    name="efficiency_loss",
    summary="Share of a cell's round-trip efficiency that is lost each year as its internal resistance grows.",
    source=f"{_REPORT}, section 4.2.1 and appendix C",
    parameters=(_cell_efficiency, p.life_years, _resistance_rise),
    result=Step(
        "resistive_efficiency_loss", "Yearly efficiency loss", "fraction",
        1 - minimum(_efficiency_kept, 1) ** (1 / maximum(p.life_years - 1, 1)),
    ),
    rules=(
        Rule(
            _cell_efficiency, _final_drop < 1,
            "is {cell_efficiency} and resistance_rise is {resistance_rise}: the aged cell would deliver "
            "nothing; raise the first or lower the second",
        ),
    ),
    example=(0.96, 16),
)  # fmt: skip

# The defaults are the least-squares line through the three vendors' prices in table 4.30.
_flywheel_per_kw = p.capex_per_kw.but(
    default=692.96, help="Cost at zero duration. The default is PNNL's fit, in US$ of 2018."
)
_flywheel_per_kwh = p.capex_per_kwh.but(
    default=6873.32, help="Cost of each further kWh. The default is PNNL's fit, in US$ of 2018."
)
FLYWHEEL_COST = Formula(
    name="flywheel_cost",
    summary="Capital cost per kW of a flywheel at any duration, without construction. "
    "The prices behind it reach 0.25 hours.",
    source=f"{_REPORT}, section 4.3.9.1 and table 4.30",
    parameters=(p.duration_hours, _flywheel_per_kw, _flywheel_per_kwh),
    result=Step(
        "flywheel_per_kw", "Flywheel cost", "currency/kW",
        _flywheel_per_kw + _flywheel_per_kwh * p.duration_hours,
    ),
    example=(0.25,),
)  # fmt: skip

# The report's line joins prices at 24 and 48 hours. Carried on, it would make caverns free at 132 hours.
_LONGEST_CAVERN_HOURS = 48
_plant_per_kw = p.capex_per_kw.but(
    default=1567, help="Cost of the plant without its cavern. The default is in US$ of 2018."
)
_cavern_per_kwh = Parameter(
    "cavern_per_kwh", "Small cavern cost", "currency/kWh",
    "Cavern cost as the duration nears zero. The default is in US$ of 2018.", default=5.5, at_least=0,
)  # fmt: skip
_cavern_fall = Parameter(
    "cavern_fall_per_hour", "Fall per hour", "currency/kWh",
    "Fall in the cavern's cost per kWh with each hour of duration, up to 48 hours.",
    default=0.0417, at_least=0,
)  # fmt: skip
_cavern = Step(
    "sized_cavern_per_kwh", "Cavern cost", "currency/kWh",
    _cavern_per_kwh - _cavern_fall * minimum(p.duration_hours, _LONGEST_CAVERN_HOURS),
)  # fmt: skip
COMPRESSED_AIR_COST = Formula(
    name="compressed_air_cost",
    summary="Project cost per kW of compressed-air storage at any duration. "
    "The cavern's cost per kWh falls with size up to 48 hours.",
    source=f"{_REPORT}, section 4.3.10.1 and table 4.34",
    parameters=(p.duration_hours, _plant_per_kw, _cavern_per_kwh, _cavern_fall),
    result=Step(
        "compressed_air_per_kw", "Compressed-air cost", "currency/kW",
        _plant_per_kw + _cavern * p.duration_hours,
    ),
    rules=(
        Rule(
            _cavern_fall, _cavern >= 0,
            "is {cavern_fall_per_hour} and cavern_per_kwh is {cavern_per_kwh}: the cavern's cost would be "
            "negative; lower the first",
        ),
    ),
    example=(16,),
)  # fmt: skip

conversion_cost = CONVERSION_COST.function
construction_cost = CONSTRUCTION_COST.function
aged_efficiency = AGED_EFFICIENCY.function
efficiency_loss = EFFICIENCY_LOSS.function
