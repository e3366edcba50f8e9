"""The steps behind the comparison: every current source and technology across, and a section for each duty."""

import math
from dataclasses import dataclass

from xl_lcos.core.expression import Expr, Quantity, Step, Term, absolute, minimum, substituted, where
from xl_lcos.models import common_inputs as p
from xl_lcos.models import lcos
from xl_lcos.models.duty import FULL_CYCLES_FIT
from xl_lcos.models.lcos import PARTS, per_mwh
from xl_lcos.sources import current, names
from xl_lcos.sources.case import FROM_DUTY
from xl_lcos.sources.current import BOUNDS, COSTS, TERMS, capex_per_kw, capex_per_kwh, fixed_om, om_share
from xl_lcos.sources.data_sets import ENDS
from xl_lcos.sources.registry import DATA_SETS
from xl_lcos.sources.tables import Inputs, Key, weakest
from xl_lcos.spreadsheet import styles
from xl_lcos.spreadsheet.block import Block
from xl_lcos.spreadsheet.checks import STATUS, passed, rule_demands, without_steps
from xl_lcos.spreadsheet.grid import Cells, Reference, Sheet
from xl_lcos.spreadsheet.labels import widen_records
from xl_lcos.spreadsheet.operations import index, numbers, otherwise, over_matches, same, twinned
from xl_lcos.studies.lcos.compare import DUTY, least_status
from xl_lcos.workbook.context import ASSUMED
from xl_lcos.workbook.parts.current_costs import SOURCE_ROW, look_up_current
from xl_lcos.workbook.parts.money import ASSUMED_YEAR, CURRENCY, MONEY_YEAR, money_factors
from xl_lcos.workbook.parts.picking import picked
from xl_lcos.workbook.parts.reading import ENTRY, Reader, row_in
from xl_lcos.workbook.parts.shared_steps import fold_lesser_steps
from xl_lcos.workbook.parts.technologies import LIMITS, supports_duty

PER_DUTY, SHARED = DUTY[:2], DUTY[2:]
SHOWN_PARTS = tuple(PARTS[name] for name in ("investment", "om", "charging"))  # no source has the others
RANGE = {end: Quantity(f"lcos_{end}", end.title(), per_mwh.unit) for end in ENDS}
ORDER = Quantity("order", "Order: like for like first", "factor")
WEAKEST = Quantity("weakest", "Status", "")
BEHIND_LIKE = 1e6  # added to the order of a row that is not like for like
_TOTAL = Step(
    per_mwh.name, per_mwh.label, per_mwh.unit, SHOWN_PARTS[0] + SHOWN_PARTS[1] + SHOWN_PARTS[2], per_mwh.source
)
# These pass over a blank bound, and so give the central value.
_OUTER = {
    "low": twinned("MIN({all})", lambda *c: min(numbers(c))),
    "high": twinned("MAX({all})", lambda *c: max(numbers(c))),
}
_any_given = twinned("COUNT({all})>0", lambda *cells: bool(numbers(cells)), precedence=1)


def _sum_of_rows(at: list[int], body: Cells, names: Cells) -> float:
    width = len(body) // len(names)
    return math.fsum(numbers([cell for row in at for cell in body[row * width : (row + 1) * width]]))


_sum_of_costs = over_matches("SUM(IF(MASK,{0}))", _sum_of_rows, on_arrays=True)
_sum_of_row = twinned(
    "SUM(INDEX({0},{1},0))",
    lambda body, row, width: math.fsum(numbers(body[int((row - 1) * width) : int(row * width)])),
)


@dataclass
class ComparisonSteps:
    reader: Reader
    sheet: Sheet
    money: Reference
    shared: Block
    found: Block  # a column for each row of the terms
    values: dict[str, Term]

    def for_duty(self, hours: Reference, cycles: Reference) -> tuple[Block, Block]:
        """The duty's own check, and its steps."""
        book = self.reader.book
        duty = book.table(self.sheet, "A duty", "", 1, upright=True)
        for parameter, cell in zip(PER_DUTY, (hours, cycles), strict=True):
            duty.add(parameter, otherwise(cell, ""))
        book.limits.check(duty, PER_DUTY, rule_demands([FULL_CYCLES_FIT]), first=[passed(self.shared.cell(STATUS))])
        book.watch("The comparison", duty)
        block = book.table(self.sheet, "Its LCOS, for one kW", "", self.found.size, self.money, upright=True)
        block.inherit(self.found)
        for name, value in self.values.items():
            block.bind(Quantity(name, "", ""), value)
        for parameter in DUTY:
            block.bind(parameter, (duty if parameter in PER_DUTY else self.shared).cell(parameter))
        block.reserve(_TOTAL, *RANGE.values(), *SHOWN_PARTS[:2], STATUS)
        covered = supports_duty(LIMITS, p.duration_hours, p.cycles_per_year, "not for this duty")
        book.limits.check(block, demands=[passed(self.found.term(STATUS)), passed(duty.cell(STATUS)), covered])
        self._add_lcos(block)
        return duty, block

    def _add_lcos(self, block: Block) -> None:
        fold_lesser_steps(block)
        block.fold(lcos.net_rate, lcos.throughput)
        block.bind(p.self_discharge_per_cycle, 0)
        om = block.resolved(without_steps(FROM_DUTY[p.om_per_kw_year.name]))
        block.bind(p.om_per_kw_year, om)
        for part in SHOWN_PARTS:
            block.add(part, style=styles.TENTHS)
        block.add(_TOTAL, style=styles.TENTHS.but(bold=True))
        # LCOS is a straight line in the costs, so each end needs only their changes.
        for end, field in RANGE.items():
            per_kw, per_kwh, om = (_OUTER[end](BOUNDS[c][end], c) - c for c in (capex_per_kw, capex_per_kwh, fixed_om))
            label = f"Change in investment, {end}"
            invested = Step(f"change_{end}", label, capex_per_kw.unit, per_kw + per_kwh * p.duration_hours)
            change = (invested + (om + om_share * invested) * lcos.discounted_years) / lcos.discharged
            block.add(invested)
            has_end = _any_given(*(ends[end] for ends in BOUNDS.values()))
            block.add(field, where(has_end, _TOTAL + change, ""), styles.TENTHS)
        behind = where(same(current.like_for_like, "yes"), 0, BEHIND_LIKE)
        block.add(ORDER, behind + minimum(_TOTAL, BEHIND_LIKE / 2) + ENTRY * 1e-8, styles.TENTHS)
        block.explain()


def comparison_steps(reader: Reader, sheet: Sheet, typed: dict[Quantity, Reference]) -> ComparisonSteps:
    """`typed` has the cells of SHARED, and of the money."""
    book, terms = reader.book, reader.tables[TERMS]
    head = Block(sheet, sheet.free_row(), terms.slots, upright=True)
    head.reserve(*TERMS.keys)
    listed = reader.each_row(head, TERMS, styles.HEADER)
    head.write()
    sheet.freeze, sheet.repeat_row = f"C{head.top + 2}", head.top + 1
    sources = list(current.DATA_SETS)
    factors = money_factors(reader, sheet, sources, typed[CURRENCY], typed[MONEY_YEAR])
    shared = book.table(sheet, "What every duty shares", "", 1, factors.money, upright=True)
    for parameter in SHARED:
        shared.add(parameter, otherwise(typed[parameter], parameter.default_in_cell))
    book.limits.check(shared, SHARED, first=[passed(factors.status)])

    head.bind(names.year, shared.cell(names.year))
    found = look_up_current(reader, head, [*listed, passed(shared.cell(STATUS))], factors, factors.money)
    block = found.block
    book.watch(f"{TERMS.sheet} sheet", block, head.range(names.technology))
    block.bind(p.charging_price_per_mwh, shared.cell(p.charging_price_per_mwh))
    charging = substituted(
        PARTS["charging"].expression, {p.round_trip_efficiency.name: found.values[p.round_trip_efficiency.name]}
    )
    block.add(PARTS["charging"], charging, styles.TENTHS)
    block.add(current.like_for_like, index(terms.range(current.like_for_like), row_in(TERMS)))
    _add_status(reader, block, picked(factors.block, ASSUMED_YEAR, SOURCE_ROW))
    widen_records(sheet, head.size, 15)
    return ComparisonSteps(reader, sheet, factors.money, shared, block, found.values)


def _add_status(reader: Reader, block: Block, assumed_year: Expr) -> None:
    """The sum of a technology's numbers tells whether any has been edited since the workbook was written."""
    costs, terms = reader.tables[COSTS], reader.tables[TERMS]
    of_costs = _sum_of_costs(
        [(costs.range(key), key) for key in TERMS.keys], reader.book.named("cost_cells", costs.body()), costs.names
    )
    of_terms = _sum_of_row(reader.book.named("term_cells", terms.body()), row_in(TERMS), terms.width)
    is_valid, block.guard = block.guard, None
    now = block.add(Quantity("sum_now", "Sum of its numbers", "factor"), of_costs + of_terms)
    written = block.each(Quantity("sum_written", "That sum as written", "factor"), block.range(now).value)
    keys = list(reader.book.inputs[TERMS].rows)
    statuses = [_as_written(reader.book.inputs, key) for key in keys] + ["user"] * (block.size - len(keys))
    usual = block.each(Quantity("status_written", "Weakest status as written, assumed values apart", ""), statuses)
    block.guard = is_valid
    assumed = block.add(ASSUMED, reader.assumed([TERMS]))
    unedited = where(absolute(now - written) < 1e-7, usual, "user")
    block.add(WEAKEST, where(assumed + assumed_year > 0, "assumed", unedited))


def _as_written(inputs: Inputs, key: Key) -> str:
    rows = [inputs[TERMS].rows[key], *(row for listed, row in inputs[COSTS].rows.items() if listed[:2] == key)]
    statuses = {cell.status for row in rows for cell in row.values()} - {"assumed"}
    return weakest([least_status(DATA_SETS[key[0]]), *statuses])
