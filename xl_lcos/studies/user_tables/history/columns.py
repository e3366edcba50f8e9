"""The part that each column of a price history plays, and the reading of one price with its capacity."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from xl_lcos.core.errors import InputError, shown, suggestion
from xl_lcos.core.parameter import Parameter
from xl_lcos.files.reading.finding import UserTable
from xl_lcos.files.tables.currencies import money_columns
from xl_lcos.files.tables.fields import Field, Rank, meanings_of, unit_columns
from xl_lcos.files.tables.read_table import Options, ReadTable, columns_said, input_headers, read_table

from .headers import (
    ADDED,
    CAPACITY,
    EARLIER,
    PRICE,
    VOCABULARY,
    HistoryWords,
    name_and_unit,
    own_words,
    says_cumulative,
)

WANTED = "a price, and a cumulative capacity or each year's volume"


@dataclass(frozen=True)
class Roles:
    table: UserTable
    options: Options
    fields: Mapping[int, Field]  # by column, but for those that are set aside or state units or money
    said: Mapping[int, tuple[Parameter, str]]  # by the user: what a column is, and its unit if that was given
    units: Mapping[int, int]
    monies: list[int]

    @classmethod
    def of(cls, table: UserTable, options: Options) -> Roles:
        headers = input_headers(table, options.keep)
        said = {c: _said(name) for c, name in columns_said(table, headers, options.columns).items()}
        monies = money_columns(headers, said)
        vocabulary = HistoryWords({table.headers[column]: meant for column, meant in said.items()})
        headers = {column: header for column, header in headers.items() if column not in monies}
        units = unit_columns(table, headers, vocabulary)
        fields = {c: Field(c, header, table.columns[c]) for c, header in headers.items() if c not in units.values()}
        for column, each in fields.items():
            each.found = meanings_of(each, vocabulary, None)
            if table.is_given(column):
                each.rank = Rank.GIVEN
            elif column in said:
                each.rank = Rank.SAID
            elif column in table.outside:
                each.rank = Rank.BESIDE
            if each.rank is Rank.GIVEN and (not each.found or each.meaning.parameter in (CAPACITY, ADDED, PRICE)):
                raise InputError(f"{table.outside[column]}: for every row, fit takes only series or {EARLIER.name}")
        return cls(table, options, fields, said, units, monies)

    def giving(self, *parameters: Parameter) -> list[Field]:
        """The user's word comes before a header's. A column of words is no amount, whatever it is called."""
        found = [each for each in self.fields.values() if each.found and each.meaning.parameter in parameters]
        found = [each for each in found if each.rank >= Rank.SAID or each.has_numbers or not parameters[0].is_number]
        best = max((each.rank for each in found), default=None)
        return [each for each in found if each.rank == best]

    def is_label(self, column: int) -> bool:
        found = self.fields[column].found
        return not found or not found[0].parameter.is_number

    def pairs(self, *, cumulate: bool) -> Iterator[tuple[Field, Field]]:
        """Each column of prices, with the column of capacities that belongs to it."""
        prices, amounts = self.giving(PRICE), self.giving(CAPACITY, ADDED)
        if not (prices and amounts):
            raise InputError(self._lacking(PRICE if amounts else CAPACITY, both=not (prices or amounts)))

        def merit(amount: Field, price: Field) -> tuple[int, bool, bool]:
            is_yearly = amount.meaning.parameter is ADDED
            shared = own_words(amount.header) & own_words(price.header)
            return len(shared), is_yearly == cumulate, says_cumulative(amount.header) != cumulate

        for position, price in enumerate(prices):
            best = max(merit(amount, price) for amount in amounts)
            fitting = [amount for amount in amounts if merit(amount, price) == best]
            basis = price.meaning.unit.endswith("h")  # a price per kWh goes with GWh
            alike = [a for a in fitting if "/" in price.meaning.unit and a.meaning.unit == "GW" + "h" * basis]
            first, *others = alike or fitting
            if len(others) + 1 == len(prices) and all(each.header == first.header for each in others):
                first, others = [first, *others][position], []  # like tables side by side
            if others:
                names = " or ".join(each.quoted for each in (first, *others))
                cure = f"choose one, as in {first.flag_for(first.name)}"
                raise InputError(f"{self.table.source}: the capacity for {shown(price.header)} may be {names}; {cure}")
            yield price, first

    def read(self, parameters: Mapping[Field, Parameter]) -> ReadTable:
        """These columns alone, each as the input named."""
        columns = {each.column for each in parameters}
        columns |= {self.units[column] for column in columns & self.units.keys()}
        headers = {column: self.table.headers[column] for column in sorted(columns)}
        known = {f.header: (p, self.said.get(f.column, (p, ""))[1]) for f, p in parameters.items()}
        options = Options(decimal=self.options.decimal)
        return read_table(self.table, headers, HistoryWords(known), options, {}, of_money=self.monies)

    def _lacking(self, parameter: Parameter, *, both: bool) -> str:
        known = [f"{each.quoted} as {each.name}" for each in self.fields.values() if each.found]
        spare = [each.label for each in self.fields.values() if not each.found and each.has_numbers]
        return (
            f"{self.table.source}: no column gives {'price or ' * both}{parameter.name}; fit needs {WANTED}. Say which "
            f"column it is with --column 'HEADER={parameter.name}'\nrecognised: {'; '.join(known) or 'nothing'}"
            + f"\nnot used: {', '.join(map(repr, spare))}"
            * bool(spare)
        )


def _said(name: str) -> tuple[Parameter, str]:
    if not (found := VOCABULARY.meanings(name)):
        known = [parameter.name for parameter in VOCABULARY.parameters]
        raise InputError(f"--column names {shown(name)}, which is no input of fit; {suggestion(name, known)}")
    return found[0].parameter, name if name_and_unit(name)[1] else ""
