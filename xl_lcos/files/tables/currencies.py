"""The currency and year of each amount in a table: from its cell, its header, a column or the title."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xl_lcos.core.errors import InputError, shown
from xl_lcos.files.reading.finding import UserTable
from xl_lcos.files.reading.units import Unit, Words, parse_unit, same_currency, spelled, up_to, words_of, year_in
from xl_lcos.files.reading.values import Values

from .fields import Field, Rank, groups_of, plain

Exchange: TypeAlias = Callable[[str, int | None], tuple[float, str]]  # a currency and year: the factor, and a note
_CURRENCY = re.compile(r"((cost|price|quote|bid) )?(currency|ccy|curr\.?)( code| unit)?|money")
_CURRENCY_YEAR = re.compile(
    r"(currency|dollar|price|cost|money|usd|eur|\$) ?(base |basis )?year( \(yours\))?|price (base|basis)"
)
_BEFORE_MONEY = ("in", "(", "currency", "unit", "cost", "price", "amount", "figure", "value")
_SCALE = re.compile(r"\b(thousand|million|billion|000|lakh|crore|mio)\b|\b[km] ([$€£]|usd|eur)|[$€£] [km]\b")
CURE = 'convert one, or give a target such as --money "EUR 2025"'


class Amounts(NamedTuple):
    """Those of a field that are in one money."""

    of: Field
    rows: Any
    currency: str
    year: int | None

    @property
    def money(self) -> str:
        return f"{self.currency} {self.year or ''}".strip()


@dataclass
class Monies:
    amounts: list[Amounts] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)  # those that state a currency or its year
    is_scaled: bool = False  # by one of those columns
    is_converted: bool = False  # into the user's target
    titled: dict[int, str] = field(default_factory=dict)  # by column, the money that it has from the title
    lent: list[tuple[Field, Any, str]] = field(default_factory=list)  # rows of a field whose money stands elsewhere
    read: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[tuple[int, int | None, str]] = field(default_factory=list)  # row, column and text

    def stated_in(self, row: int, of: Field) -> str:
        """The money of a cell, if that comes from outside its header."""
        return next((text for each, rows, text in self.lent if each is of and rows[row]), "")

    def shared(self, name: str | None = None) -> tuple[str, int | None]:
        """The currency and the year of one input, or of all, as far as they agree."""
        amounts = [each for each in self.amounts if name is None or each.of.name == name]
        currency = max((each.currency for each in amounts), key=len, default="")
        years = {each.year for each in amounts}
        agrees = all(same_currency(each.currency, currency) for each in amounts)
        return currency * agrees, years.pop() if len(years) == 1 and agrees else None


def states_money(header: str) -> bool:
    """Whether it heads currencies, or their years."""
    return bool(_CURRENCY.fullmatch(plain(header)) or _CURRENCY_YEAR.fullmatch(plain(header)))


def money_columns(headers: Mapping[int, str], said: Collection[int]) -> list[int]:
    """Less those that the user has `said` to be inputs."""
    return [column for column, header in headers.items() if states_money(header) and column not in said]


def _money_in(text: str) -> Words:
    """The currency, multiple and year that a title states for all costs, as in "All costs in k$". Else nothing."""
    words = tuple(word for word in words_of(text) if word not in ("real", "constant", "nominal", "current"))
    starts = [0, *(position + 1 for position, word in enumerate(words) if word in _BEFORE_MONEY)]
    for start in starts:
        end = start
        while end < len(words) and words[end] != ")" and parse_unit(words[end : end + 1]):
            end += 1
        unit = parse_unit(words[start:end])
        is_scale = unit and not unit.above and unit.size >= 1000 and {"cost", "price", "amount"}.intersection(words)
        is_whole = end == len(words) or (start and not words[end].isdigit())  # "$5 million" is an amount
        is_money = unit and not unit.below and (unit.above == ("money",) or is_scale)
        if unit and is_money and is_whole and (unit.currency or unit.size != 1):
            return words[start:end]
    return ()


def assign(table: UserTable, columns: Sequence[int], read: Mapping[Field, Values]) -> Monies:
    """Scales the values where a title or a column says that they are thousands or millions."""
    monies = Monies(columns=list(columns))
    stated = {words: title for title in reversed(table.titles) if (words := _money_in(title))}
    title: Words = next(iter(stated)) if len(stated) == 1 else ()
    if len(stated) > 1:
        monies.notes.append(f"not applied, as they differ: {' and '.join(map(shown, stated.values()))}")
    if not stated:
        doubtful = [t for t in table.titles if _SCALE.search(" ".join(words_of(t)))]
        doubtful += [t for t in table.titles if "in" in words_of(t) and _has_rate(t) and t not in doubtful]
        monies.notes += [f"the unit in {shown(line)} is not applied; put it in the headers" for line in doubtful[:3]]
    groups = list(_row_groups(table, columns, title))
    for each, values in read.items():
        meaning = each.meaning
        if "currency" not in meaning.parameter.unit:
            continue
        counted = ~np.isnan(values.values) & (values.values != 0)
        signed = {sign: np.isin(np.arange(len(counted)), rows) for sign, rows in values.currencies.items()}
        own = parse_unit(up_to("per", meaning.stated))
        has_own = bool(meaning.currency or each.rank is Rank.GIVEN or (own and (own.above or own.size != 1)))
        for rows, text, unit, is_title in groups:
            if unit and (unit.size != 1 or unit.currency) and not has_own:
                monies.lent.append((each, rows, spelled(title if is_title else words_of(text))))
            rows = rows & counted
            if unit is None:
                problem = f"the currency {shown(text)} is not known; use a code such as USD or EUR"
                monies.problems += [(row, columns[0], problem) for row in np.flatnonzero(rows).tolist()]
                continue
            if unit.size != 1 and not has_own:
                values.values[rows] *= float(unit.size)
                monies.is_scaled |= not is_title
            if is_title and title and not has_own:
                monies.titled[each.column] = f"{spelled(title)} {unit.year or ''}".strip()
            elif is_title and unit.size != 1 and each.rank < Rank.GIVEN:
                monies.notes.append(f"{each.quoted} has its own unit, so the title's is not applied")
            fits = same_currency(meaning.currency, unit.currency)
            currency = max(meaning.currency, unit.currency, key=len) if fits else meaning.currency
            year = meaning.year or (unit.year if fits else None)
            for sign, marked in signed.items():
                is_same = same_currency(sign, currency)
                cells = Amounts(each, rows & marked, max(sign, currency, key=len) if is_same else sign, year)
                monies.amounts.append(cells)
                rows = rows & ~marked
            monies.amounts.append(Amounts(each, rows, currency, year))
    monies.amounts = [each for each in monies.amounts if each.rows.any()]
    if monies.titled:
        monies.read.append(f"the title {shown(stated[title])} for each cost that has no currency of its own")
    return monies


def _has_rate(text: str) -> bool:
    words = words_of(text)
    return any(
        (unit := parse_unit(words[start : start + 3])) and unit.currency and unit.below for start in range(len(words))
    )


def _row_groups(table: UserTable, columns: Sequence[int], title: Words) -> Iterator[tuple[Any, str, Unit | None, bool]]:
    """Rows that state one money: their mask, its text, its meaning, and whether that is the title's."""
    groups = [(np.ones(len(table.rows), dtype=bool), "")]
    for column in columns:
        texts = list(groups_of(table.columns[column]))
        groups = [(rows & its, f"{text} {more}".strip()) for rows, text in groups for more, its in texts]
        groups = [group for group in groups if group[0].any()]
    for rows, text in groups:
        words = words_of(text)
        is_title = all(word.isdigit() for word in words)
        words = (*words, *title) if is_title else words
        unit = parse_unit(words)
        if unit is None and text[:3].isupper() and text[:3].isalpha() and not text[3:].strip(" 0123456789"):
            unit = Unit(Fraction(1), ("money",), (), text[:3])
        is_money = unit is not None and not unit.below and unit.above in ((), ("money",))
        money = Unit(unit.size, (), (), unit.currency, year_in(words)) if unit and is_money else None
        yield rows, text, money, is_title


def convert(monies: Monies, read: Mapping[Field, Values], exchange: Exchange) -> None:
    for each in monies.amounts:
        try:
            factor, note = exchange(each.currency, each.year)
        except InputError as error:
            _refuse(monies, read, each, each.rows, f"{each.of.quoted} is in {each.money}, but {error}")
        else:
            read[each.of].values[each.rows] *= factor
            monies.notes += [note] * bool(note and note not in monies.notes)
    monies.amounts, monies.is_converted = [], True


def _refuse(monies: Monies, read: Mapping[Field, Values], each: Amounts, rows: Any, problem: str) -> None:
    monies.problems += [(row, each.of.column, problem) for row in np.flatnonzero(rows).tolist()]
    read[each.of].values[rows] = np.nan


def compare(monies: Monies, read: Mapping[Field, Values]) -> dict[int, str]:
    """Refuse to add two currencies, and note other mixtures. The result is what is wrong with whole columns."""
    amounts = [each for each in monies.amounts if each.currency or each.year]
    whole: dict[int, str] = {}
    blamed: Any = np.False_
    for each in amounts:
        if not same_currency(each.currency, stated := each.of.meaning.currency):
            text = f"{each.of.label} is in {each.currency}, but the table's currency is {stated}; {CURE}"
            _refuse(monies, read, each, each.rows, text)
            blamed = blamed | each.rows

    def is_headed(each: Amounts) -> bool:
        return each.of.meaning.currency == each.currency

    for one, other in combinations(sorted(amounts, key=lambda each: not is_headed(each)), 2):
        if same_currency(one.currency, other.currency) or not (rows := one.rows & other.rows).any():
            continue
        first, second = one.of.quoted, other.of.quoted
        if is_headed(other) and (one.rows == other.rows).all():
            text = f"{second} is in another currency ({other.currency}) than {first} ({one.currency}); {CURE}"
            whole.setdefault(other.of.column, text)
        text = f"{second} is in {other.currency}, but would be added to {first} in {one.currency}; {CURE}"
        _refuse(monies, read, other, rows & ~blamed, text)
        for each in (other,) if is_headed(one) else (one, other):
            read[each.of].values[rows] = np.nan
        blamed = blamed | rows
    monies.amounts = good = [each for each in amounts if (each.rows & ~blamed).any()]
    dated = {each.money: each.of.quoted for each in reversed(good) if each.year}
    if len({each.year for each in good if each.year}) > 1:
        listed = " and ".join(f"{what} is in {money}" for money, what in reversed(dated.items()))
        monies.notes.append(f"the currency years differ, and are used as they stand: {listed}; {CURE}")
    if not monies.shared()[0] and any(each.currency for each in good):
        currencies = " and ".join(dict.fromkeys(each.currency for each in good if each.currency))
        monies.notes.append(f"the rows are in different currencies, {currencies}, and so are their results; {CURE}")
    return whole
