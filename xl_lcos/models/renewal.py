"""LCOS of a project that outlives its cells: each set of cells is one life of lcos(), and they follow one another."""

from collections.abc import Collection
from dataclasses import replace

from xl_lcos.core.expression import (
    Expr,
    Step,
    Term,
    either,
    equal,
    floor,
    given,
    minimum,
    steps_behind,
    substituted,
    where,
)
from xl_lcos.core.formula import Formula
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import Rule

from . import common_inputs as p
from . import lcos
from .discounting import annuity, compounded, rate_over

project_life_years = Parameter(
    "project_life_years", "Project life", "years",
    "Years of operation, over all sets of cells. Left out, it is the shelf life if renewal has a cost, and else "
    "the life of one set.",
    optional=True, above=0, at_most=1000, aliases=("project lifetime", "analysis period"),
)  # fmt: skip
renewal_per_kwh = Parameter(
    "renewal_per_kwh", "Renewal cost", "currency/kWh",
    "Real price of each new set of cells, which restores the first year's capacity.",
    optional=True, at_least=0, aliases=("cell renewal", "cell renewal cost", "renewal price", "repowering cost"),
)  # fmt: skip
renewal_interval_years = Parameter(
    "renewal_interval_years", "Renewal interval", "years",
    "Years between renewals. Cells that reach their shelf life or cycle life sooner are renewed then.",
    optional=True, above=0, aliases=("cell renewal interval", "repowering interval"),
)  # fmt: skip
RENEWAL_INPUTS = (project_life_years, renewal_per_kwh, renewal_interval_years)

_WHEN, _ENERGY, _COST = "Renewal: when", "Renewal: each set is one life", "Renewal: cost"


def _or(optional: Parameter, otherwise: Term) -> Expr:
    return where(given(optional), optional, otherwise)


project_years = Step(
    "project_years", "Years of the project", "years",
    _or(project_life_years, where(given(renewal_per_kwh), p.shelf_life_years, lcos.life)), _WHEN,
)  # fmt: skip
set_years = Step(
    "set_years", "Years of a set of cells", "years",
    minimum(minimum(lcos.life, project_years), _or(renewal_interval_years, lcos.life)), _WHEN,
)  # fmt: skip
renewals = Step("renewals", "Renewals", "count", floor(project_years / set_years * lcos.JUST_UNDER_ONE), _WHEN)
last_set_years = Step("last_set_years", "Years of the last set", "years", project_years - renewals * set_years, _WHEN)
set_rate = Step(
    "renewal_rate", "Rate between renewals", "fraction",
    where(renewals > 0, rate_over(p.discount_rate, set_years), 0), _COST,
)  # fmt: skip
discounted_renewals = Step(
    "discounted_renewals", "Discounted renewals", "factor",
    annuity(set_rate, renewals) / lcos.construction_growth, _COST,
)  # fmt: skip
pv_renewal = Step(
    "pv_renewal", "PV of renewal", "currency/kW",
    _or(renewal_per_kwh, 0) * p.duration_hours * discounted_renewals, _COST,
)  # fmt: skip

# Every set but the last ends in a renewal, and so starts one period before it.
earlier_starts = Step(
    "earlier_starts", "Discounted starts of earlier sets", "factor", discounted_renewals * (1 + set_rate), _ENERGY
)
last_start = Step(
    "last_start", "Discounted start of the last set", "factor",
    compounded(p.discount_rate, -renewals * set_years) / lcos.construction_growth, _ENERGY,
)  # fmt: skip
_SETS = (
    ("earlier", "an earlier set", earlier_starts, set_years),
    ("last", "the last set", last_start, last_set_years),
)


def _years_of_sets(rate: Expr, prefix: str, wording: str) -> Expr:
    """As in lcos(), a set's whole years are an annuity, and its last, partial year counts pro rata."""
    terms = []
    for name, label, start, years in _SETS:
        whole = Step(f"{name}_whole_years", f"Whole years of {label}", "years", floor(years), _ENERGY)
        value = annuity(rate, whole) + (years - whole) / compounded(rate, whole + 1)
        terms.append(start * Step(f"{prefix}_{name}_set", f"PV of years of {label}{wording}", "years", value, _ENERGY))
    return terms[0] + terms[1]


def _over_the_project() -> dict[str, Step]:
    """The steps of lcos() by name, reading the project's years in place of one life's."""
    level, faded = _years_of_sets(p.discount_rate, "pv", ""), _years_of_sets(lcos.net_rate, "faded", " with fade")
    steps = {
        lcos.life.name: project_years,
        lcos.discounted_years.name: replace(lcos.discounted_years, expression=level, source=_ENERGY),
        lcos.faded_years.name: replace(lcos.faded_years, expression=faded / lcos.kept, source=_ENERGY),
    }
    with_renewal = (lcos.pv_replacement + pv_renewal) / lcos.discharged
    changed = {lcos.PARTS["replacement"].name: with_renewal}
    for step in steps_behind([lcos.discharged, lcos.per_kw_year]):
        if step.name not in steps:
            expression = substituted(changed.get(step.name, step.expression), steps)
            assert isinstance(expression, Expr)
            steps[step.name] = replace(step, expression=expression)
    return steps


_STEPS = _over_the_project()
PARTS = {name: _STEPS[step.name] for name, step in lcos.PARTS.items()}  # renewal counts under replacement
per_mwh, per_kw_year = _STEPS[lcos.per_mwh.name], _STEPS[lcos.per_kw_year.name]

OUTLIVING_HAS_A_PRICE = Rule(
    renewal_per_kwh,
    either(given(renewal_per_kwh), _or(project_life_years, 0) * lcos.JUST_UNDER_ONE <= lcos.life),
    "is blank but project_life_years is {project_life_years}, longer than the cells last; give the price of new cells",
)
INTERVAL_HAS_A_PRICE = Rule(
    renewal_per_kwh,
    either(given(renewal_per_kwh), equal(_or(renewal_interval_years, 0), 0)),
    "is blank but renewal_interval_years is {renewal_interval_years}; give the price of new cells",
)

_REQUIRED = sum(parameter.required for parameter in lcos.LCOS.parameters)
LCOS_RENEWED = Formula(
    name="lcos_renewed",
    summary="LCOS per MWh of a project that outlives its cells, and renews them at a price per kWh. Each renewal "
    "restores the capacity.",
    source="Schmidt et al. 2019, equation 1, summed over successive sets of cells",
    parameters=(*lcos.LCOS.parameters[:_REQUIRED], *RENEWAL_INPUTS, *lcos.LCOS.parameters[_REQUIRED:]),
    result=per_mwh,
    rules=(*lcos.LCOS.rules, OUTLIVING_HAS_A_PRICE, INTERVAL_HAS_A_PRICE),
    example=(*lcos.LCOS.example, 30, 150),
)
# What stands in for each form of lcos() once a case asks for renewal.
RENEWED = {
    lcos.LCOS: LCOS_RENEWED,
    lcos.LCOS_KW: replace(LCOS_RENEWED, summary=lcos.LCOS_KW.summary, result=per_kw_year),
    lcos.LCOS_BREAKDOWN: replace(LCOS_RENEWED, summary=lcos.LCOS_BREAKDOWN.summary, result=PARTS),
}


def asks_for_renewal(names: Collection[str]) -> bool:
    """Whether a case with these inputs needs lcos_renewed. A project life with no other life is simply the life."""
    has_two_lives = project_life_years.name in names and p.shelf_life_years.name in names
    return has_two_lives or renewal_per_kwh.name in names or renewal_interval_years.name in names
