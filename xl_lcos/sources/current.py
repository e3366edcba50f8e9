"""Today's published costs. All these data sets share two tables, so a new one needs no new sheet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from xl_lcos.core.errors import InputError, raise_all
from xl_lcos.core.expression import Expr, Step, given, where
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import Rule
from xl_lcos.models import common_inputs as p

from . import names
from .data_sets import CENTRAL, ENDS, DataSet, Limits, interpolated, om_per_kwh_year
from .tables import SHIPPED, Inputs, Row, Sourced, TableSpec

# By data set: its citation, and its money with that figure's status and source.
PUBLISHERS = {
    "DEA 2025": (
        "Danish Energy Agency, Technology Data for Energy Storage, datasheet version 10 (May 2025)",
        Sourced("EUR 2020", "published", "Danish Energy Agency, datasheet version 10"),
    ),
    "ATB 2025": (
        "NREL, Annual Technology Baseline 2025, utility-scale battery storage, as used in ReEDS-Model/ReEDS",
        Sourced("USD 2023", "published", "ATB 2025, as used in ReEDS-Model/ReEDS"),
    ),
    "AEMO 2026": (
        "AEMO, 2026 ISP Inputs and Assumptions Workbook 7.8, with costs from CSIRO's GenCost 2025-26 (draft)",
        Sourced("AUD 2025", "quoted", "AEMO's dollar year as others report it"),
    ),
    "PNNL 2022": (
        "Viswanathan et al., PNNL-33283 (2022), as quoted in PyPSA/technology-data",
        Sourced("USD 2021", "assumed", "model-estimated: the year of the report's first estimates"),
    ),
    "Form Energy 2023": (
        "Form Energy, Recommended Approaches for Modeling Utility Electric Grids with Multi-Day Energy Storage "
        "(2023), table 1",
        Sourced("USD 2023", "assumed", "model-estimated: no dollar year is stated, so this is the year of the paper"),
    ),
}
publisher = Parameter("data_set", "Data set", "", "Whose figures these are.", kind="text", choices=tuple(PUBLISHERS))


def _bounds(central: Parameter) -> dict[str, Parameter]:
    return {
        end: Parameter(
            f"{central.name}_{end}", f"{central.label}, {end}", central.unit,
            f"The source's {end} estimate. Blank means the central one.", optional=True, at_least=0,
        )
        for end in ENDS
    }  # fmt: skip


def _in_order(central: Parameter) -> list[Rule]:
    low, high = BOUNDS[central].values()
    return [
        Rule(
            bound,
            where(given(bound), holds, 1),
            f"is {{{bound.name}}}, {side} the central {{{central.name}}}; mend one",
        )
        for bound, holds, side in ((low, low <= central, "above"), (high, high >= central, "below"))
    ]


capex_per_kw, capex_per_kwh = p.capex_per_kw.but(default=0), p.capex_per_kwh.but(default=0)
om_share = Parameter(
    "om_share_of_capex", "Fixed O&M, share of investment", "fraction",
    "Yearly operation and maintenance cost that follows the investment.", default=0, at_least=0, at_most=1,
)  # fmt: skip
fixed_om = p.om_per_kw_year.but(name="fixed_om_per_kw_year", aliases=())
BOUNDS = {central: _bounds(central) for central in (capex_per_kw, capex_per_kwh, fixed_om)}

# Some sources give these for each year, and others once. Each is a column of TERMS, with its rival in COSTS.
BY_YEAR = {
    usual: usual.but(
        name=f"{usual.name}_in_year", label=f"{usual.label} in this year", default=None, optional=True, aliases=(),
        help="Blank means the figure among the terms.",
    )
    for usual in (
        p.round_trip_efficiency.but(optional=True), p.shelf_life_years.but(optional=True), p.construction_years
    )
}  # fmt: skip

COSTS = TableSpec(
    "current_costs", "Current costs by year", "Current costs",
    keys=(publisher, names.technology, names.year),
    columns=(
        capex_per_kw, capex_per_kwh, *BOUNDS[capex_per_kw].values(), *BOUNDS[capex_per_kwh].values(), om_share,
        *BY_YEAR.values(), p.cycle_life,
    ),
    note="Years between rows are interpolated. Each data set is in its own money: "
    + "; ".join(f"{name} in {money.value}" for name, (_, money) in PUBLISHERS.items())
    + ".",
    prefix="cost",
    spare_rows=3,
    rules=(
        Rule(capex_per_kw, capex_per_kw + capex_per_kwh > 0, "and capex_per_kwh are both blank or 0; give a cost"),
        *_in_order(capex_per_kw), *_in_order(capex_per_kwh),
    ),
)  # fmt: skip

shortest_hours = Parameter(
    "shortest_hours", "Shortest duration", "hours", "The shortest duration that the figures hold for.", above=0
)
longest_hours = shortest_hours.but(
    name="longest_hours", label="Longest duration", help="The longest duration that the figures hold for."
)
most_cycles = Parameter(
    "most_cycles_per_year", "Most cycles per year", "cycles/year", "Blank means no limit.", optional=True, above=0
)
like_for_like = Parameter(
    "like_for_like", "Like for like", "",
    "Whether the figures are an independent estimate for a whole plant, with its O&M and its losses from grid to grid.",
    choices=("no", "yes"),
)  # fmt: skip
leaves_out = Parameter(
    "leaves_out", "Leaves out", "", "What the figures do not count, in plain words.", optional=True, kind="text"
)
SCENARIOS = {
    estimate: leaves_out.but(
        name=f"{estimate}_scenario",
        label=f"{estimate.title()} scenario",
        help=f"The source's name for its {estimate} costs.",
    )
    for estimate in (ENDS[0], CENTRAL, ENDS[1])
}
_AS_THEY_STAND = (p.om_per_mwh, p.depth_of_discharge, p.end_of_life_capacity)
TERMS = TableSpec(
    "current_terms", "Terms of the current costs", "Current terms",
    keys=(publisher, names.technology),
    columns=(
        shortest_hours, longest_hours, most_cycles, *BY_YEAR, fixed_om, *BOUNDS[fixed_om].values(), *_AS_THEY_STAND,
        p.capacity_basis.but(default=None), like_for_like, *SCENARIOS.values(), leaves_out,
    ),
    note="What does not change by year. A technology is priced only within its durations and cycles.",
    spare_rows=1,
    prefix="term",
    rules=(
        Rule(longest_hours, longest_hours >= shortest_hours, "is below shortest_hours, {shortest_hours}; mend one"),
        *_in_order(fixed_om),
    ),
)  # fmt: skip
TABLES = (COSTS, TERMS)
# Each pair's first must not be above its second.
IN_ORDER = {
    spec: [
        pair for central in centrals for pair in ((BOUNDS[central]["low"], central), (central, BOUNDS[central]["high"]))
    ]
    for spec, centrals in ((COSTS, (capex_per_kw, capex_per_kwh)), (TERMS, (fixed_om,)))
}
IN_ORDER[TERMS].append((shortest_hours, longest_hours))

ARGUMENTS: dict[str, Expr] = {
    **{column.name: column for column in (capex_per_kw, capex_per_kwh, p.cycle_life, *_AS_THEY_STAND)},
    **{
        usual.name: Step(f"{usual.name}_used", usual.label, usual.unit, where(given(in_year), in_year, usual))
        for usual, in_year in BY_YEAR.items()
    },
    p.om_per_kw_year.name: Step("om_of_power", "Fixed O&M per kW", fixed_om.unit, fixed_om + om_share * capex_per_kw),
    om_per_kwh_year.name: Step("om_of_energy", om_per_kwh_year.label, om_per_kwh_year.unit, om_share * capex_per_kwh),
}


@dataclass(frozen=True, eq=False)
class CurrentDataSet(DataSet):
    """The rows of COSTS and TERMS that bear its name."""

    def technologies(self, inputs: Inputs = SHIPPED) -> list[str]:
        return list(dict.fromkeys(technology for name, technology, _ in inputs[COSTS].rows if name == self.name))

    def years(self, inputs: Inputs = SHIPPED, technology: str | None = None) -> list[int]:
        return sorted(
            {year for name, each, year in inputs[COSTS].rows if name == self.name and technology in (None, each)}
        )

    def terms(self, technology: str, inputs: Inputs = SHIPPED) -> Row:
        if (self.name, technology) not in inputs[TERMS].rows:
            raise InputError(
                f"{self.name}'s {technology} has no row in the table {TERMS.title!r} on the {TERMS.sheet} sheet; "
                "add one"
            )
        return inputs[TERMS].rows[self.name, technology]

    def limits(self, technology: str, inputs: Inputs = SHIPPED) -> Limits:
        terms = self.terms(technology, inputs)
        return Limits(
            *(float(terms[c.name].value) for c in (shortest_hours, longest_hours, most_cycles) if c.name in terms)
        )

    def cells(self, technology: str, year: float, inputs: Inputs = SHIPPED) -> dict[str, Sourced]:
        """The columns of both tables in one year, in the data set's own money. A blank has no entry."""
        before, after = self._years_around(technology, year, inputs)
        first, last = (inputs[COSTS].rows[self.name, technology, listed] for listed in (before, after))
        costs = first if before == after else interpolated(COSTS.columns, {before: first, after: last}, year)
        cells = {**costs, **self.terms(technology, inputs)}
        raise_all([
            f"{self.name}'s {technology} has no {usual.name} in {year:g}; give it in the table {TERMS.title!r}, or "
            f"for each year in {COSTS.title!r}"
            for usual, in_year in BY_YEAR.items()
            if usual.optional and not {usual.name, in_year.name} & cells.keys()
        ])  # fmt: skip
        return cells

    def arguments_of(self, cells: Mapping[str, Sourced], year: float) -> dict[str, Sourced]:
        overruled = {usual.name for usual, in_year in BY_YEAR.items() if in_year.name in cells}
        values = self._from_cells({name: cell for name, cell in cells.items() if name not in overruled}, int(year))
        for cost, other in ((capex_per_kw, capex_per_kwh), (capex_per_kwh, capex_per_kw)):
            if cost.name not in values and other.name in values:
                whole = values[other.name]
                values[cost.name] = replace(whole, value=0.0, source=f"{whole.source}; all of it is in {other.name}")
        if om_share.name not in cells:
            values.pop(om_per_kwh_year.name, None)
            values.pop(p.om_per_kw_year.name, None)
            values |= {p.om_per_kw_year.name: cells[fixed_om.name]} if fixed_om.name in cells else {}
        return values | {p.capacity_basis.name: cells[p.capacity_basis.name]}

    def _in_own_money(self, technology: str, year: float, inputs: Inputs) -> dict[str, Sourced]:
        cells = self.cells(technology, year, inputs)
        if (end := self._end(cells)) != CENTRAL:
            moved = {central.name: cells[name] for central, ends in BOUNDS.items() if (name := ends[end].name) in cells}
            if not moved:
                raise InputError(self._no_estimate(technology))
            cells |= moved
        return self.arguments_of(cells, year)

    def _end(self, cells: Mapping[str, Sourced]) -> str:
        scenarios = {str(cells[column.name].value): end for end, column in SCENARIOS.items() if column.name in cells}
        known = {end: end for end in SCENARIOS} | scenarios
        return known[names.match_name("estimate", self.estimate, known)]


# Each technology's own capacity basis, which TERMS requires, takes the place of this one.
_BASIS = Sourced("discharged", "published", TERMS.title)
DATA_SETS = tuple(
    CurrentDataSet(name=name, title=title, money=money, basis=_BASIS, table=COSTS, joined=(TERMS,), arguments=ARGUMENTS)
    for name, (title, money) in PUBLISHERS.items()
)
