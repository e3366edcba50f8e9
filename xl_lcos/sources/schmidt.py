"""The inputs of Schmidt et al. 2019. Its applications and study settings serve every data set."""

from collections.abc import Sequence
from typing import Any

from xl_lcos.core.expression import Expr, Step, Term, choose, given, where
from xl_lcos.core.parameter import Parameter
from xl_lcos.models import common_inputs as p
from xl_lcos.models.duty import FULL_CYCLES_FIT, idle_self_discharge_per_day
from xl_lcos.models.lcos import REPLACEMENT_HAS_INTERVAL

from . import names
from .data_sets import DataSet
from .tables import Sourced, TableSpec

YEARS = tuple(range(2015, 2051, 5))
_SHEET, _CURRENCY = "Schmidt", "USD 2015"

TECHNOLOGIES = TableSpec(
    "schmidt_technologies", "Technologies in 2015", _SHEET,
    keys=(names.technology,),
    columns=(
        p.capex_per_kw, p.capex_per_kwh, p.om_per_kw_year, p.om_per_mwh, p.round_trip_efficiency,
        p.shelf_life_years, p.cycle_life, p.construction_years, p.replacement_per_kw,
        p.replacement_interval_cycles, p.end_of_life_cost_share, p.depth_of_discharge,
        idle_self_discharge_per_day,
    ),
    currency=_CURRENCY,
    note="A kWh of capacity is measured going in. A blank depth of discharge is 100%. The dollar year is assumed.",
    spare_rows=2,
    rules=(REPLACEMENT_HAS_INTERVAL,),
)  # fmt: skip

power_mw = Parameter(
    "power_mw", "Power", "MW", "Size of the plant. It sets project totals, not the cost per MWh.",
    default=1, above=0,
)  # fmt: skip
APPLICATIONS = TableSpec(
    "schmidt_applications", "Applications", _SHEET,
    keys=(names.application,),
    columns=(power_mw, p.duration_hours, p.cycles_per_year, p.charging_price_per_mwh),
    currency=_CURRENCY,
    note="Every data set uses these duties, and takes the charging price as it stands, in the money of the result.",
    spare_rows=1,
    rules=(FULL_CYCLES_FIT,),
)  # fmt: skip

count_idle_loss = Parameter(
    "count_idle_loss", "Count idle loss", "",
    "Whether a store stands full between cycles and so loses energy. The paper assumes not.",
    default="no", choices=("no", "yes"),
)  # fmt: skip
STUDY = TableSpec(
    "schmidt_study", "Study settings", _SHEET,
    keys=(),
    columns=(p.discount_rate, p.end_of_life_capacity, count_idle_loss),
    note="The discount rate is real, and serves every data set.",
    prefix="study",
)  # fmt: skip

suitable = Parameter(
    "suitable", "Suitable", "", "Whether the technology can serve the application.",
    default="yes", choices=("no", "yes"),
)  # fmt: skip
SUITABILITY = TableSpec(
    "schmidt_suitability", "Suitability", _SHEET,
    keys=(names.technology, names.application),
    columns=(suitable,),
    note="Only suitable pairs compete. A pair that is blank or not listed counts as suitable.",
    spare_rows=2,
    across=True,
)  # fmt: skip

_PATH = tuple(
    Parameter(
        f"cost_{year}", f"Cost in {year}", "fraction",
        "Investment and replacement cost as a share of their 2015 level.",
        optional=True, above=0, at_most=5,
    )
    for year in YEARS[1:]
)  # fmt: skip
COST_PATHS = TableSpec(
    "schmidt_cost_paths", "Cost paths", _SHEET,
    keys=(names.technology,),
    columns=_PATH,
    note="Share of the 2015 investment cost. Blanks are interpolated; after the last entry the cost stays level.",
    spare_rows=2,
)  # fmt: skip

# The standard deviation of a technology's parameter `x` is in the column `std_x`.
UNCERTAIN = (
    p.capex_per_kw, p.capex_per_kwh, p.om_per_kw_year, p.om_per_mwh, p.round_trip_efficiency,
    p.shelf_life_years, p.cycle_life, p.construction_years, p.replacement_per_kw,
    p.replacement_interval_cycles,
)  # fmt: skip
TECHNOLOGY_STD = TableSpec(
    "schmidt_uncertainty", "Uncertainty of the technologies", _SHEET,
    keys=(names.technology,),
    columns=tuple(
        Parameter(
            f"std_{parameter.name}", f"Spread of {parameter.label[0].lower()}{parameter.label[1:]}", "fraction",
            "One standard deviation, as a share of the central value.", default=0, at_least=0, at_most=2,
        )
        for parameter in UNCERTAIN
    ),
    note="One standard deviation as a share of the value. Used by the Monte Carlo, so rebuild the report.",
    spare_rows=2,
)  # fmt: skip

_PATH_STD = tuple(
    Parameter(
        f"std_cost_{year}", f"Spread in {year}", "fraction",
        "One standard deviation of that year's cost path, as a share of it.",
        optional=True, at_least=0, at_most=2,
    )
    for year in YEARS[1:]
)  # fmt: skip
COST_PATH_STD = TableSpec(
    "schmidt_cost_path_uncertainty", "Uncertainty of the cost paths", _SHEET,
    keys=(names.technology,),
    columns=_PATH_STD,
    note="Empty, as no source that we hold gives it. Used by the Monte Carlo, so rebuild the report.",
    spare_rows=4,
)  # fmt: skip

depth_percent = Parameter(
    "depth_percent", "Depth in per cent", "count", "Depth of discharge, as a whole number from 1 to 100.",
    whole=True, at_least=1, at_most=100,
)  # fmt: skip
DEPTH_LIFE = TableSpec(
    "schmidt_depth_life", "Cycle life against depth of discharge", _SHEET,
    keys=(names.technology, depth_percent),
    columns=(p.cycle_life.but(optional=False, help="Cycles until the end of life at this depth."),),
    note="Empty, as no source that we hold gives it. Fill it in and rebuild the report to find the best depth.",
    spare_rows=6,
)  # fmt: skip

TABLES = (
    STUDY, TECHNOLOGIES, APPLICATIONS, COST_PATHS, SUITABILITY, TECHNOLOGY_STD, COST_PATH_STD, DEPTH_LIFE,
)  # fmt: skip


def _strides(entry: Parameter, if_blank: Term) -> Step:
    return Step(
        f"strides_{entry.name}", f"{entry.label}: strides to an entry", "count", where(given(entry), 1, if_blank)
    )


def _filled(entries: Sequence[Parameter], in_2015: float) -> list[Term]:
    """A value for each of YEARS. A blank takes one stride along the line to the next entry, if there is one."""
    targets: list[Any] = [entries[-1]]
    strides: list[Any] = [_strides(entries[-1], 0)]
    for entry in reversed(entries[:-1]):
        strides.insert(0, _strides(entry, where(strides[0] > 0, strides[0] + 1, 0)))
        target = where(given(entry), entry, targets[0])
        targets.insert(0, Step(f"next_{entry.name}", f"{entry.label}: that entry", "fraction", target))
    filled: list[Any] = [in_2015]
    for entry, target, count in zip(entries, targets, strides, strict=True):
        stride = filled[-1] + (target - filled[-1]) / count
        value = where(given(entry), entry, where(given(target), stride, filled[-1]))
        filled.append(Step(f"filled_{entry.name}", f"{entry.label}, filled", "fraction", value))
    return filled


COST_PATH, PATH_STD = _filled(_PATH, 1), _filled(_PATH_STD, 0)
cost_index = Step(
    "cost_index", "Cost against 2015", "fraction",
    choose((names.year - YEARS[0]) / (YEARS[1] - YEARS[0]) + 1, *COST_PATH),
)  # fmt: skip

_ARGUMENTS: dict[str, Expr] = {column.name: column for column in TECHNOLOGIES.columns}
_ARGUMENTS |= {c.name: c * cost_index for c in (p.capex_per_kw, p.capex_per_kwh, p.replacement_per_kw)}
_ARGUMENTS[p.end_of_life_capacity.name] = p.end_of_life_capacity
_ARGUMENTS[idle_self_discharge_per_day.name] = where(count_idle_loss.is_("yes"), idle_self_discharge_per_day, 0)


class _PathDataSet(DataSet):
    def columns_behind(self, argument: str, year: int) -> list[Parameter]:
        """A year's cost rests on that year's entry of the cost path, not on the whole path."""
        columns = super().columns_behind(argument, year)
        return [column for column in columns if column not in _PATH or column.name == f"cost_{year}"]


DATA_SET = _PathDataSet(
    name="Schmidt",
    title="Schmidt et al. 2019",
    money=Sourced(_CURRENCY, "assumed", "the paper's main text names no dollar year, and one reader reports 2018"),
    basis=Sourced("charged", "published", "Schmidt et al. 2019, Experimental Procedures: electricity discharged"),
    table=TECHNOLOGIES,
    joined=(COST_PATHS, STUDY),
    arguments=_ARGUMENTS,
    fixed_years=YEARS,
)
