"""What the sheets of one workbook share while it is built."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font
from openpyxl.workbook.defined_name import DefinedName

from ..inputs.entries import ENTRY_PREFIX
from ..inputs.tables import Inputs
from ..models.expression import Expr, Quantity, Term, where
from ..models.parameter import Parameter
from ..studies.scope import Scope
from . import styles
from .block import Block
from .checks import validation
from .grid import Dialect, Reference, Sheet
from .operations import count_filled, joined

NOTE = Quantity("note", "Input check", "")
ASSUMED = Quantity("assumed_count", "Assumed inputs", "count")
RESTS_ON = Quantity("rests_on", "Rests on", "")


@dataclass
class Book:
    inputs: Inputs
    scope: Scope
    dialect: Dialect
    is_report: bool
    entries: Mapping[str, Any] = field(default_factory=dict)  # what a user typed on the tool sheets
    names: list[DefinedName] = field(default_factory=list)
    # For each sheet, counts of the input problems that show on it.
    problems: dict[str, list[Expr]] = field(default_factory=dict)
    overflows: list[tuple[Term, Term]] = field(default_factory=list)  # a table has outgrown its rows, and the cure
    blocks: list[Block] = field(default_factory=list)  # those on the Workings sheet
    workings: Sheet = field(
        default_factory=lambda: Sheet("Workings", "Lookups and searches behind the results", "Audit")
    )

    def working_block(self, heading: str, note: str, size: int, currency: str = "") -> Block:
        top = self.workings.heading(heading, note, span=12)
        self.blocks.append(Block(self.workings, top, size, currency=currency, dialect=self.dialect))
        return self.blocks[-1]

    def name(self, name: str, cells: Reference) -> None:
        self.names.append(DefinedName(name, attr_text=cells.address()))

    def entry(
        self,
        sheet: Sheet,
        place: tuple[int, int],
        name: str,
        parameter: Parameter,
        value: Any = None,
        *,
        options: Reference | None = None,
        status: str = "user",
    ) -> Reference:
        """A cell to type in. Its defined name lets a rebuilt report keep what was typed."""
        typed = self.entries.get(name, value)
        if options is not None and typed not in (None, *options.value):
            typed = value  # the chosen name has since been deleted from the inputs
        style = styles.INPUT_BY_STATUS[status if typed == value else "user"]
        number_format = styles.input_format(parameter.unit, [typed] if isinstance(typed, float) else [])
        cell = sheet.put(*place, typed, style.but(number_format=number_format, align="right"))
        sheet.validations.append(validation(parameter, cell.local.replace("$", ""), options))
        self.name(ENTRY_PREFIX + name, cell)
        return cell

    def watch(self, sheet: Sheet, messages: Reference) -> None:
        """Count these cells' messages in the first sheet's input check."""
        self.problems.setdefault(sheet.name, []).append(count_filled(messages))


def rests_on(assumed: Expr) -> Expr:
    return where(
        assumed > 0, joined(assumed, where(assumed > 1, " assumed inputs", " assumed input")), "no assumed input"
    )


def mark_assumed(sheet: Sheet, cells: Reference) -> None:
    """Colour the cells that say that something is assumed."""
    span = cells.local.replace("$", "")
    first = span.partition(":")[0]
    rule = FormulaRule(
        [f'AND(ISNUMBER(FIND("assumed",{first})),LEFT({first},3)<>"no ")'], font=Font(color="FFB45F06", i=True)
    )  # type: ignore[no-untyped-call]
    sheet.highlights.append((span, rule))


def warn_unless(sheet: Sheet, cell: Reference, good: str) -> None:
    place = cell.local.replace("$", "")
    rule = FormulaRule([f'{place}<>"{good}"'], font=Font(color="FF" + styles.RED, b=True))  # type: ignore[no-untyped-call]
    sheet.highlights.append((place, rule))
