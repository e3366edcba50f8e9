"""Every current source and technology, for one duty, one year and one money."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from xl_lcos.core.expression import Expr, Step, given, quantities_behind, where
from xl_lcos.core.formula import Procedure
from xl_lcos.core.parameter import Parameter
from xl_lcos.core.rules import encoded_row
from xl_lcos.models import common_inputs as p
from xl_lcos.models.duty import FULL_CYCLES_FIT
from xl_lcos.models.lcos import LCOS, PARTS, SLOPES, life, per_mwh
from xl_lcos.sources import current, names, registry
from xl_lcos.sources.case import plain_values, with_duty
from xl_lcos.sources.current import BOUNDS, CurrentDataSet, capex_per_kw, capex_per_kwh, fixed_om, om_share
from xl_lcos.sources.data_sets import ENDS, DataSet
from xl_lcos.sources.money import money as any_money
from xl_lcos.sources.tables import SHIPPED, Inputs, Row, weakest, worked_out
from xl_lcos.studies.keywords import checks_keywords

DISCOUNT_RATE = p.discount_rate.but(default=0.08)
CHARGING_PRICE = p.charging_price_per_mwh.but(default=50)
MONEY = any_money.but(
    default="USD 2025", optional=False, help="The currency and year of the results and the charging price."
)
DUTY = (p.duration_hours, p.cycles_per_year, names.year, DISCOUNT_RATE, CHARGING_PRICE)


def _change(central: Parameter, end: str) -> Expr:
    return where(given(BOUNDS[central][end]), BOUNDS[central][end] - central, 0)


# LCOS is a straight line in the costs, so each end of the range is the central case plus slopes times changes.
HAS_END = {
    end: given(BOUNDS[capex_per_kw][end]) + given(BOUNDS[capex_per_kwh][end]) + given(BOUNDS[fixed_om][end]) > 0
    for end in ENDS
}
INVESTMENT_CHANGE = {
    end: Step(
        f"investment_change_{end}", f"Change in investment, {end}", capex_per_kw.unit,
        _change(capex_per_kw, end) + _change(capex_per_kwh, end) * p.duration_hours,
    )
    for end in ENDS
}  # fmt: skip
OM_CHANGE = {
    end: Step(f"om_change_{end}", f"Change in O&M, {end}", fixed_om.unit, _change(fixed_om, end) + om_share * change)
    for end, change in INVESTMENT_CHANGE.items()
}
RANGE = {
    end: Step(
        f"lcos_{end}", f"LCOS, {end}", per_mwh.unit,
        per_mwh + SLOPES[p.capex_per_kw] * INVESTMENT_CHANGE[end] + SLOPES[p.om_per_kw_year] * OM_CHANGE[end],
    )
    for end in ENDS
}  # fmt: skip

_RESULTS: dict[str, Expr] = {
    per_mwh.name: per_mwh,
    **RANGE,
    **{f"{part}_per_mwh": PARTS[part] for part in ("investment", "om", "charging")},  # no source has the others
    life.name: life,
}
_READ = tuple(q for q in quantities_behind(_RESULTS.values()) if isinstance(q, Parameter))
_COLUMNS = (
    "source", "technology", per_mwh.name, *ENDS, "status", "leaves_out", "like_for_like", "rank", "note",
    *list(_RESULTS)[3:], "cost_status", "assumed_inputs", "money", "citation",
)  # fmt: skip
_LABELS = {q.name: q.label for q in LCOS.parameters if "currency" not in q.unit}


@checks_keywords
def lcos_compare(
    duration_hours: float,
    cycles_per_year: float,
    year: int,
    discount_rate: float = 0.08,
    charging_price_per_mwh: float = 50,
    money: str = "USD 2025",
    *,
    inputs: Inputs = SHIPPED,
) -> pd.DataFrame:
    """A row per current source and technology: LCOS per MWh, its range, and what the source leaves out.

    Rows that are like for like come first, cheapest first, and only they have a rank. The others follow. Last come
    those whose source does not cover the duty or the year: they have no numbers, and `note` says why.
    `status` is the weakest among all of a row's inputs, and `cost_status` that of its capital costs before conversion.
    """
    asked = (duration_hours, cycles_per_year, year, discount_rate, charging_price_per_mwh)
    duty = encoded_row(DUTY, (FULL_CYCLES_FIT,), {q.name: value for q, value in zip(DUTY, asked, strict=True)})
    rows = []
    for name in current.PUBLISHERS:
        source = registry.find_data_set(name, MONEY.checked(money), None, inputs)
        assert isinstance(source, CurrentDataSet)
        rows += [_row(source, technology, duty, inputs) for technology in source.technologies(inputs)]
    rows.sort(key=lambda row: (2, 0) if row["note"] else (not row["like_for_like"], row[per_mwh.name]))
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_RESULTS, float) | {"like_for_like": bool})
    table["rank"] = table[per_mwh.name].where(table["like_for_like"]).rank(method="min").astype("Int64")
    return table


def _row(source: CurrentDataSet, technology: str, duty: Mapping[str, float], inputs: Inputs) -> dict[str, Any]:
    terms = plain_values(source.terms(technology, inputs))
    hours, cycles, year = (duty[q.name] for q in DUTY[:3])
    note = source.duty_problem(technology, hours, cycles, inputs) or source.year_problem(technology, year, inputs)
    row = {
        "source": source.name,
        "technology": technology,
        "leaves_out": terms.get(current.leaves_out.name, ""),
        "like_for_like": terms[current.like_for_like.name] == "yes",
        "note": note,
        "money": source.currency,
        "citation": source.title,
    }
    if note:
        return row | {"status": "not priced", "cost_status": "", "assumed_inputs": ""}
    own = source.cells(technology, year, inputs)
    cells = source.converted(own, inputs)
    values = source.arguments_of(cells, year)
    arguments = with_duty(plain_values(values), hours, cycles) | {q.name: duty[q.name] for q in DUTY[3:]}
    LCOS.function(**arguments)  # refuses what has no finite result
    leaves = plain_values(cells) | arguments
    *results, has_low, has_high = worked_out([*_RESULTS.values(), *HAS_END.values()], _READ, leaves)
    row |= dict(zip(_RESULTS, results, strict=True))
    row |= {end: None for end, has_end in zip(ENDS, (has_low, has_high), strict=True) if not has_end}
    return row | _provenance(source, source.arguments_of(own, year), cells | values)


def least_status(source: DataSet) -> str:
    """No LCOS is published as such. An assumed year of the money counts only where it is converted."""
    return weakest(["derived", *{source.money.status} - {"assumed"}])


def _provenance(source: CurrentDataSet, own: Row, converted: Row) -> dict[str, str]:
    assumed = [_LABELS.get(name, "Costs") for name, cell in own.items() if cell.status == "assumed"]
    if source.money.status == "assumed" and source.currency != source.money.value:
        assumed.append("Money year")
    return {
        "status": weakest([least_status(source), *(cell.status for cell in converted.values())]),
        "cost_status": weakest(own[cost.name].status for cost in (capex_per_kw, capex_per_kwh)),
        "assumed_inputs": ", ".join(dict.fromkeys(assumed)).lower(),
    }


LCOS_COMPARE = Procedure(
    name="lcos_compare",
    summary="A table of LCOS by current published source and technology, for one duty, year and money: its low and "
    "high, its status, and what the source leaves out. Like-for-like rows come first.",
    source=LCOS.source,
    parameters=(*DUTY, MONEY),
    example=(4, 365, 2030),
    function=lcos_compare,
)
