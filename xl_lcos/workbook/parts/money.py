"""What one unit of each data set's money is in another, from the Money sheet. The rule is that of figures_behind."""

from collections.abc import Sequence
from dataclasses import dataclass

from xl_lcos.core.expression import Expr, Quantity, Term, choose, equal, where
from xl_lcos.core.parameter import Parameter
from xl_lcos.models.money import from_index, from_rate, money_factor, to_index, to_rate
from xl_lcos.sources import names
from xl_lcos.sources.data_sets import DataSet
from xl_lcos.sources.money import CURRENCIES, DOLLAR, EURO, INDICES, RATES, euro_hicp, read_money, us_gdp_deflator
from xl_lcos.sources.registry import data_set
from xl_lcos.spreadsheet import styles
from xl_lcos.spreadsheet.block import Block, Span
from xl_lcos.spreadsheet.checks import STATUS, passed
from xl_lcos.spreadsheet.grid import Reference, Sheet
from xl_lcos.spreadsheet.operations import all_of, count, joined, otherwise, same, summed

from .reading import Reader, row_in

CURRENCY = Parameter("currency", "Currency", "", "Of the results, and of your own prices.", choices=CURRENCIES)
MONEY_YEAR = names.year.but(name="money_year", label="Money of the year", help="A year on the Money sheet.")
ASSUMED_YEAR = Quantity("assumed_money_year", "Converted from an assumed year", "count")
_CODE, _YEAR = Quantity("code", "Its currency", ""), Quantity("own_year", "Its money's year", "year")
_NAME, _ROW = Quantity("name", "Money wanted", ""), Quantity("own_row", "Row of that year", "count")


@dataclass
class Factors:
    money: Reference  # such as "EUR 2025"
    status: Reference  # of the money wanted
    block: Block  # a row for each data set


def money_factors(reader: Reader, sheet: Sheet, sources: Sequence[DataSet], currency: Term, year: Term) -> Factors:
    book, table = reader.book, reader.tables[INDICES]
    wanted = book.table(sheet, "The money wanted", "", 1, upright=True)
    for parameter, term in ((CURRENCY, currency), (MONEY_YEAR, year)):
        wanted.add(parameter, otherwise(term, "") if isinstance(term, Expr) else term)
    wanted.add(_NAME, joined(CURRENCY, " ", MONEY_YEAR))
    row = wanted.add(row_in(INDICES), table.position([MONEY_YEAR]))
    listed = table.is_listed(row), f"That money's year is not on the {INDICES.sheet} sheet: add its row there"
    book.limits.check(wanted, [CURRENCY], [listed, reader.is_sound(INDICES)])
    number = summed([same(CURRENCY, code) * n for n, code in enumerate(CURRENCIES, 1)])
    number = wanted.add(Quantity("currency_number", "Currency's number", "count"), number)
    rates = [wanted.add(RATES[code], table.value(RATES[code], row)) if code in RATES else 1 for code in CURRENCIES]
    rate_wanted = wanted.cell(wanted.add(to_rate, choose(number, *rates)))

    note = "Dollars and euros are inflated and then exchanged. Any other currency becomes euros first."
    block = book.table(sheet, "From each data set's money", note, len(sources))
    block.inherit(wanted)
    moneys = [read_money("money", source.money.value) for source in sources]
    block.each(data_set, [source.name for source in sources])
    block.reserve(money_factor)
    block.each(_CODE, [money.code for money in moneys])
    block.each(_YEAR, [money.year for money in moneys])
    block.add(_ROW, table.position([_YEAR]))
    in_year, unchanged = equal(_YEAR, MONEY_YEAR), same(_CODE, CURRENCY)
    indices = [us_gdp_deflator if money.code == DOLLAR else euro_hicp for money in moneys]
    for leaf, at in ((from_index, _ROW), (to_index, row)):
        block.each(leaf, [where(in_year, 1, table.value(column, at)) for column in indices])
    stays = [unchanged if money.code in (DOLLAR, EURO) else all_of(unchanged, in_year) for money in moneys]
    own = [1 if m.code == EURO else table.value(RATES[m.code], row if m.code == DOLLAR else _ROW) for m in moneys]
    block.each(from_rate, [where(same_money, 1, rate) for same_money, rate in zip(stays, own, strict=True)])
    block.each(to_rate, [where(same_money, 1, rate_wanted) for same_money in stays])
    has_figures = all_of(equal(count(Span(from_index, to_rate)), 4), reader.checks.is_sound(INDICES, _ROW)[0])
    demands = [passed(wanted.cell(STATUS)), (has_figures, f"The {INDICES.sheet} sheet lacks a valid index or rate")]
    book.limits.check(block, demands=demands)
    book.watch("Money", block, block.range(data_set))
    block.add(money_factor, style=styles.RESULT.but(number_format="0.0000"))
    is_moved = where(all_of(unchanged, in_year), 0, 1)
    block.each(ASSUMED_YEAR, [is_moved if source.money.status == "assumed" else 0 for source in sources])
    return Factors(wanted.cell(_NAME), wanted.cell(STATUS), block)
