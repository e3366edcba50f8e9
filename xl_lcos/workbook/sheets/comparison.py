"""The comparison of today's published costs: a table for each duty, the user's own offer, charts and citations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from xl_lcos.core.expression import Expr, Quantity, Term, equal, where
from xl_lcos.core.parameter import Parameter
from xl_lcos.models import common_inputs as p
from xl_lcos.models.lcos import per_mwh
from xl_lcos.sources import current, names
from xl_lcos.sources.current import TERMS, publisher
from xl_lcos.sources.money import read_money
from xl_lcos.spreadsheet import charts, styles
from xl_lcos.spreadsheet.block import Block, row_of
from xl_lcos.spreadsheet.checks import STATUS, problem_or
from xl_lcos.spreadsheet.grid import Reference, Sheet
from xl_lcos.spreadsheet.labels import unit_text
from xl_lcos.spreadsheet.operations import (
    count,
    count_filled,
    filled,
    fixed,
    index,
    is_number,
    joined,
    nth_lowest,
    otherwise,
    position_of,
    rounded,
)
from xl_lcos.studies.lcos.compare import MONEY
from xl_lcos.workbook.context import ResultTable, audit_sheet
from xl_lcos.workbook.palette import mark_assumed
from xl_lcos.workbook.parts.money import CURRENCY, MONEY_YEAR
from xl_lcos.workbook.parts.own_offer import OFFER, own_offer
from xl_lcos.workbook.parts.picking import RANK
from xl_lcos.workbook.parts.reading import Reader, row_in

from .audit.comparison_steps import (
    BEHIND_LIKE,
    ORDER,
    PER_DUTY,
    RANGE,
    SHARED,
    SHOWN_PARTS,
    WEAKEST,
    ComparisonSteps,
    comparison_steps,
)
from .front import SPAN, TITLE

_PREFIX = "compare_"
MONEY_ENTRIES = (_PREFIX + CURRENCY.name, _PREFIX + MONEY_YEAR.name)
_WIDTHS = (21, 22, 15, 11, 11, 11, 10, 47)
_CHART_ROWS = 16
_ROOM = 8  # rows in the first table, which is the one whose duty is changed most
_POSITION = Quantity("position", "Its column", "count")
_SOURCE = publisher.but(label="Source")
_NOT_LIKE = "not like for like"


@dataclass(frozen=True)
class Question:
    """Where the cells to type in start."""

    duties: Sequence[tuple[float, float]] = ((4, 365),)  # hours, and cycles a year
    year: int = 2030
    discount_rate: float = 0.08
    charging_price_per_mwh: float = 50
    money: str | None = None


class _Priced(NamedTuple):
    title: Reference
    check: Block  # the duty
    steps: Block
    table: Block
    positions: list[Reference]  # each row's column among the steps


def comparison_steps_sheet(name: str = "Current steps") -> Sheet:
    note = "A column for each source and technology. Each step names its place in Schmidt et al. 2019."
    return audit_sheet(name, "The steps behind the comparison, and why a source is not priced", note)


def comparison_sheet(reader: Reader, sheet: Sheet, steps_sheet: Sheet, question: Question) -> int:
    """Returns the first of two rows that are left for the input check."""
    sheet.widths, sheet.print_columns, sheet.portrait = dict(enumerate(_WIDTHS, 1)), SPAN, True
    sheet.title(TITLE)
    sheet.last_row += 1
    method = (
        "Levelized cost of storage (LCOS) per MWh discharged, charging included, from each publisher's own costs. Low "
        "and high are the publisher's bounds or scenarios. Only rows that are like for like have a rank. Type in any "
        "yellow cell."
    )
    sheet.paragraph(method, span=SPAN)
    check_row = sheet.last_row + 1
    sheet.last_row += 2
    money = read_money(MONEY.name, question.money or MONEY.default)
    starts: list[float | str] = [
        question.year,
        question.discount_rate,
        question.charging_price_per_mwh,
        money.code,
        money.year,
    ]
    asked = zip((*SHARED, CURRENCY, MONEY_YEAR), starts, strict=True)
    steps = comparison_steps(reader, steps_sheet, {q: _entry(reader, sheet, _PREFIX, q, start) for q, start in asked})
    sheet.put(check_row + 4, 3, joined(" ", unit_text(p.charging_price_per_mwh.unit, steps.money)), styles.NOTE)
    first, *others = question.duties
    priced = _duty(steps, sheet, 1, first)
    _headline(steps, sheet, priced.title, priced.table)
    reader.book.result_tables.append(ResultTable(priced.table, (_SOURCE, names.technology), [per_mwh]))
    chart_row = sheet.free_row()
    sheet.last_row = chart_row + _CHART_ROWS - 1
    for number, duty in enumerate(others, 2):
        _duty(steps, sheet, number, duty)
    offer = own_offer(reader.book, sheet, steps.sheet, priced.check, steps.shared, steps.money)
    _charts(steps, sheet, chart_row, priced, offer)
    _citations(reader, sheet)
    return check_row


def _duty(steps: ComparisonSteps, sheet: Sheet, number: int, starts: tuple[float, float]) -> _Priced:
    heading = sheet.heading("") - 1
    typed = [_entry(steps.reader, sheet, f"{_PREFIX}{number}_", *pair) for pair in zip(PER_DUTY, starts, strict=True)]
    check, block = steps.for_duty(*typed)
    hours, cycles = (rounded(check.cell(parameter), 2) for parameter in PER_DUTY)
    words = problem_or(check.cell(STATUS), joined(hours, " hours, ", cycles, " cycles a year"))
    title = sheet.put(heading, 1, words, styles.HEADING)
    return _Priced(title, check, block, *_table(steps, sheet, block, room=_ROOM if number == 1 else 0))


def _entry(reader: Reader, sheet: Sheet, prefix: str, parameter: Parameter, start: float | str) -> Reference:
    row, labels = sheet.last_row + 1, {names.year.name: "Year built", p.discount_rate.name: "Discount rate, real"}
    sheet.put(row, 1, labels.get(parameter.name, parameter.label + " (hours)" * (parameter is p.duration_hours)))
    value = start if isinstance(start, str) else float(start)
    return reader.book.entry(sheet, (row, 2), prefix + parameter.name, parameter, value)


def _table(steps: ComparisonSteps, sheet: Sheet, block: Block, room: int) -> tuple[Block, list[Reference]]:
    book, found, order = steps.reader.book, steps.found, block.range(ORDER)
    size = max(room, sum(cell != "" for cell in order.value) + 1)
    ranked = book.table(steps.sheet, "In order", "", size, upright=True)
    place = ranked.each(Quantity("place", "Place", "count"), range(1, size + 1))
    ranked.add(_POSITION, where(count(order) >= place, position_of(nth_lowest(order, place), order), ""))
    ranked.guard = filled(_POSITION)
    ranked.add(ORDER, index(order, _POSITION))
    positions = ranked.cells(_POSITION)

    def column(source: Block, field: Quantity) -> list[Expr]:
        cells = source.term(field)
        return [where(filled(at), index(row_of(cells), at), "") for at in positions]

    table = Block(sheet, sheet.last_row + 1, size, currency=steps.money)
    table.each(_SOURCE, column(found, publisher))
    table.each(names.technology, column(found, names.technology))
    ranks = [
        where(filled(at), where(at < BEHIND_LIKE / 2 + 1, n, _NOT_LIKE), "")
        for n, at in enumerate(ranked.cells(ORDER), 1)
    ]
    table.each(RANK, ranks, styles.BODY.but(wrap=True, align="right"))
    table.each(per_mwh, column(block, per_mwh), styles.WHOLE.but(bold=True))
    for field in RANGE.values():
        table.each(field, column(block, field), styles.WHOLE)
    table.each(WEAKEST, column(found, WEAKEST))
    words = steps.reader.tables[TERMS].range(current.leaves_out)
    rows = row_of(found.term(row_in(TERMS)))
    texts = [where(filled(at), joined(index(words, index(rows, at)), ""), "") for at in positions]
    table.each(current.leaves_out, texts, styles.BODY.but(wrap=True, size=9))
    table.write()
    sheet.widths = dict(enumerate(_WIDTHS, 1))
    sheet.heights |= dict.fromkeys(range(table.top + 1, table.top + size + 1), 27)
    mark_assumed(sheet, table.range(WEAKEST))

    unpriced = count_filled(row_of(found.term(names.technology))) - count(order)
    why = f" more are not priced for this duty and year. The {steps.sheet.name} sheet says why."
    sheet.paragraph(joined(unpriced, why), span=SPAN)
    overflow = f"More are priced than this table holds: see the {steps.sheet.name} sheet, or write this workbook again."
    sheet.spanning(table.top - 1, 3, SPAN, where(count(order) > size, overflow, ""), styles.WARNING)
    return table, positions


def _headline(steps: ComparisonSteps, sheet: Sheet, duty: Reference, table: Block) -> None:
    ranked, costs = count(table.range(RANK)), table.range(per_mwh)
    span = joined(fixed(index(costs, 1), 0), where(ranked > 1, joined(" to ", fixed(index(costs, ranked), 0)), ""))
    phrase = steps.sheet.paragraph(where(ranked > 0, span, ""))
    found = joined("like-for-like sources give ", phrase, " ", steps.money, " per MWh.")
    verdict = where(filled(phrase), found, "no like-for-like source covers it.")
    year = steps.shared.cell(names.year)
    sheet.spanning(2, 1, SPAN, joined(duty, ", built in ", year, ": ", verdict), styles.HEADLINE)


def _charts(steps: ComparisonSteps, sheet: Sheet, top: int, priced: _Priced, offer: Block) -> None:
    _, _, block, table, positions = priced
    data = steps.reader.book.table(steps.sheet, "For the charts", "", table.size + 1, steps.money, upright=True)
    rows = list(zip(*map(table.cells, (_SOURCE, names.technology, RANK, per_mwh, *RANGE.values())), strict=True))
    label = Quantity("label", "Label", "")
    own = where(is_number(offer.cell(per_mwh)), offer.cell(OFFER), "")
    data.each(label, [*(where(filled(source), joined(source, ": ", name), "") for source, name, *_ in rows), own])
    kinds: dict[str, list[Term]] = {
        "Like for like": [*(where(is_number(rank), cost, 0) for _, _, rank, cost, *_ in rows), 0],
        "Not like for like": [*(where(equal(rank, _NOT_LIKE), cost, 0) for _, _, rank, cost, *_ in rows), 0],
        "Your offer": [*[0] * table.size, otherwise(offer.cell(per_mwh), 0)],
    }
    bars = [data.range(data.each(Quantity(kind, kind, per_mwh.unit), values)) for kind, values in kinds.items()]
    below, above = (
        data.range(data.each(Quantity(side, f"Range {side}", per_mwh.unit), [*gaps, 0]))
        for side, gaps in (
            ("below", [where(is_number(low), cost - low, 0) for *_, cost, low, _ in rows]),
            ("above", [where(is_number(high), high - cost, 0) for *_, cost, _, high in rows]),
        )
    )
    # Stacked, the last series ends where each bar does, so it carries every range.
    plots = [charts.Plot(*each) for each in zip(kinds, bars, (styles.PART_COLOURS[1], "BBBBBB", "E69F00"), strict=True)]
    plots[-1] = replace(plots[-1], errors=(below, above), error_colour="000000")
    for part in SHOWN_PARTS:
        costs = [where(filled(at), index(row_of(block.term(part)), at), 0) for at in positions]
        data.each(part, [*costs, otherwise(offer.cell(part), 0)])
    axes = charts.Axis("Source and technology"), charts.Axis("LCOS, in the money above per MWh")
    parts = charts.part_plots({part.label: data.range(part) for part in SHOWN_PARTS})
    left, right = charts.side_by_side(top, _CHART_ROWS, SPAN)
    charts.bars(sheet, left, "LCOS, with each source's low and high", data.range(label), *axes, plots, sideways=True)
    charts.bars(sheet, right, "What makes it up", data.range(label), *axes, parts, sideways=True)


def _citations(reader: Reader, sheet: Sheet) -> None:
    note = "The Sources sheet gives the place and status of every value, and of the price indices and exchange rates."
    inputs, top = reader.book.inputs, sheet.heading("Citations", note, span=SPAN)
    for row, source in enumerate(current.DATA_SETS, top):
        cells = [
            (name, cell)
            for key, terms in inputs[TERMS].rows.items()
            if key[0] == source.name
            for name, cell in terms.items()
        ]
        assumed = [TERMS.column(name).label.lower() for name, cell in cells if cell.status == "assumed"]
        assumed += ["the year of its money"] * (source.money.status == "assumed")
        words = f"{source.title}. Its money is {source.money.value}."
        words += f" Assumed, not published: {', '.join(dict.fromkeys(assumed))}." * bool(assumed)
        sheet.put(row, 1, source.name, styles.BODY)
        sheet.spanning(row, 2, SPAN, words, styles.BODY)
