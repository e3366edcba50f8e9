"""A table of records with one formula per field, the same in every record."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import Any

from openpyxl.utils import get_column_letter

from xl_lcos.core.expression import Call, Expr, Operation, Quantity, Step, Term, leaves, spell, where
from xl_lcos.core.formula import Formula

from . import labels, styles
from .grid import Cells, Content, Reference, Sheet, absolute, compiled, constant, is_array_formula, run
from .operations import index, twinned
from .styles import Style

_HERE, _BEFORE = "\0", "\1"  # stand for a record's own row or column, and for the one before it


@dataclass(frozen=True, eq=False)
class Span(Expr):
    """A record's cells from one field to another."""

    first: Quantity
    last: Quantity


@dataclass(frozen=True, eq=False)
class Previous(Expr):
    """A field in the record before."""

    quantity: Quantity


@dataclass(frozen=True, eq=False)
class Above(Expr):
    """A field of another upright block on the sheet, in the same column."""

    block: Block
    quantity: Quantity


@dataclass
class _Field:
    quantity: Quantity
    terms: Sequence[Any]  # one per record: an Expr or a constant
    style: Style | Sequence[Style]
    spills: int = 0  # see Content


class Block:
    """Records run down and fields across; an `upright` block is the transpose, with a column for units.

    Fields are quantities, and a formula refers to another field by its quantity's name. Steps that a
    formula needs become fields of their own first. While `guard` is set, new formulas are blank
    wherever it is false. With `calls`, a function is called by name, as a LAMBDA or UDF.
    """

    def __init__(
        self,
        sheet: Sheet,
        top: int,
        size: int,
        *,
        currency: str | Expr = "",  # a formula, where it follows a drop-down
        upright: bool = False,
        calls: bool = False,
    ) -> None:
        self.sheet, self.top, self.size = sheet, top, size
        self.currency, self.upright, self.calls = currency, upright, calls
        self.guard: Term | None = None
        self.steps: list[Step] = []  # the fields that are steps, each with the formula that it has here
        self._places: dict[str, int] = {}
        self._aliases: dict[str, Term] = {}
        self._defined: dict[str, Quantity] = {}
        self._pending: list[_Field] = []
        self._records: list[dict[str, Any]] = [{"#": number} for number in range(size)]
        self._ranges: dict[tuple[str, int, int], Reference] = {}
        if not upright:
            sheet.last_row = max(sheet.last_row, top + size)

    def __contains__(self, quantity: Quantity) -> bool:
        return quantity.name in self._defined or quantity.name in self._aliases

    @property
    def width(self) -> int:
        return len(self._places)

    def reserve(self, *quantities: Quantity) -> None:
        """Put these next, although they are worked out later, so that a reader meets the results first."""
        for quantity in quantities:
            self._places.setdefault(quantity.name, len(self._places))
        if self.upright:
            self.sheet.last_row = max(self.sheet.last_row, self.top + self.width - 1)

    def bind(self, quantity: Quantity, term: Term) -> None:
        """Let formulas read `term`, such as a cell outside the block, in place of a quantity."""
        self._aliases[quantity.name] = term

    def fold(self, *steps: Step) -> None:
        """Write these steps out where they are used, in a table so long that each field costs many formulas."""
        self._aliases |= {step.name: step.expression for step in steps}

    def term(self, quantity: Quantity) -> Expr:
        """A field, as the other blocks of the sheet read it."""
        if quantity.name in self._aliases:
            alias = self._aliases[quantity.name]
            assert isinstance(alias, Reference | Above), quantity.name
            return alias
        return self.cell(quantity) if self.size == 1 else Above(self, quantity)

    def inherit(self, other: Block) -> None:
        """Read the fields of another block, which has one record or the same columns, wherever this has none."""
        cells: dict[str, Term] = {
            n: term for n, term in other._aliases.items() if isinstance(term, Reference | Above | str)
        }
        cells |= {name: other.term(each) for name, each in other._defined.items()}
        self._aliases = {name: term for name, term in cells.items() if name not in self._defined} | self._aliases

    def each(self, quantity: Quantity, terms: Sequence[Any], style: Style | Sequence[Style] = styles.BODY) -> Quantity:
        """A field with its own constant or formula in each record."""
        resolved = {id(term): self.resolved(term) for term in terms if isinstance(term, Expr)}
        return self._declare(_Field(quantity, [resolved.get(id(term), term) for term in terms], style))

    def add(self, quantity: Quantity, term: Term | None = None, style: Style = styles.BODY) -> Quantity:
        """A field with one formula. A Step brings its own."""
        if term is None:
            assert isinstance(quantity, Step), quantity.name
            if quantity in self:
                return quantity
            term = quantity.expression
        resolved = self.resolved(term)
        if isinstance(quantity, Step):
            self.steps.append(quantity)
        return self._declare(_Field(quantity, [self._guarded(resolved)] * self.size, style))

    def behind(self, terms: Iterable[Term]) -> list[Quantity]:
        """The fields that `terms` read, directly or through steps that are not here; each as a plain quantity."""
        found: dict[str, Quantity] = {}
        for leaf in (leaf for term in terms for leaf in leaves(term) if isinstance(leaf, Quantity)):
            if leaf in self:
                found[leaf.name] = Quantity(leaf.name, leaf.label, leaf.unit)
            elif isinstance(leaf, Step):
                found |= {quantity.name: quantity for quantity in self.behind([leaf.expression])}
        return list(found.values())

    def borrow(self, terms: Iterable[Term], source: Block, position: Term) -> None:
        """Add, from one record of another block, whatever it has that `terms` need."""
        for quantity in source.behind(terms):
            if quantity not in self:
                self.add(quantity, index(source.range(quantity), position))

    def call(
        self,
        formula: Formula,
        arguments: Mapping[str, Term] | None = None,
        outputs: Sequence[Step] = (),
        style: Style = styles.BODY,
    ) -> None:
        """A function's results, from its steps or from a call by name.

        `outputs` stand in for the function's own when they are its equations applied to `arguments`.
        """
        outputs = outputs or formula.outputs
        if not self.calls:
            for output in outputs:
                self.add(output, style=style)
            return
        passed: list[Term] = [p if arguments is None else arguments.get(p.name, "") for p in formula.parameters]
        while isinstance(passed[-1], str) and not passed[-1]:
            passed.pop()
        self.spill(by_name(formula)(*passed), outputs, style)

    def spill(self, call: Expr, outputs: Sequence[Quantity], style: Style = styles.BODY) -> None:
        """Fields for the results of one call of a LAMBDA or UDF. They must lie side by side."""
        called = self.resolved(call)
        # An idle record spills blanks, because a formula that read an empty cell would get 0.
        blanks = Operation("{{" + ",".join(['""'] * len(outputs)) + "}}", '""')()
        for position, output in enumerate(outputs):
            if len(outputs) == 1:
                term, spills = self._guarded(called), 1
            elif self.upright:  # one case always spills sideways, so each part is picked out
                term, spills = self._guarded(index(called, position + 1)), 1
            else:
                term, spills = self._guarded(_spilled(called, position + 1), blanks), -1 if position else len(outputs)
            self._declare(_Field(output, [term] * self.size, style, spills))

    def place(self, quantity: Quantity, record: int = 0) -> tuple[int, int]:
        offset = self._places[quantity.name]
        if self.upright:
            return self.top + offset, labels.FIRST_RECORD_COLUMN + record
        return self.top + 1 + record, 1 + offset

    def cell(self, quantity: Quantity, record: int = 0) -> Reference:
        if quantity.name in self._aliases:
            aliased: Reference = cell_of(self.term(quantity), record)
            return aliased
        self.write()
        return self.sheet.at(*self.place(quantity, record))

    def cells(self, quantity: Quantity) -> list[Reference]:
        return [self.cell(quantity, record) for record in range(self.size)]

    def range(self, quantity: Quantity, start: int = 0, size: int | None = None) -> Reference:
        self.write()
        key = (quantity.name, start, self.size - 1 if size is None else start + size - 1)
        if key not in self._ranges:
            self._ranges[key] = self.sheet.between(*self.place(quantity, key[1]), *self.place(quantity, key[2]))
        return self._ranges[key]

    def span(self, first: Quantity, last: Quantity, record: int = 0) -> Reference:
        self.write()
        return self.sheet.between(*self.place(first, record), *self.place(last, record))

    def as_main_table(self, frozen_columns: int = 1) -> None:
        """Freeze, filter and repeat the header of a table that has its sheet to itself."""
        self.write()
        self.sheet.freeze = f"{get_column_letter(1 + frozen_columns)}{self.top + 1}"
        self.sheet.filtered = f"A{self.top}:{get_column_letter(self.width)}{self.top + self.size}"
        self.sheet.repeat_row = self.top

    def explain(self) -> None:
        """Name each step's equation in the source: over its header, or beside its row, with the formula in words."""
        self.write()
        for step in self.steps:
            if self.upright:
                folded = {name: term for name, term in self._aliases.items() if isinstance(term, Call)}
                labels.explain_row(self.sheet, *self.place(step, self.size), step, folded)
            elif step.source:
                self.sheet.put(self.top - 1, self.place(step)[1], step.source, styles.CITATION.but(wrap=True))

    def write(self) -> None:
        """Work out the fields declared so far, record by record, and put them on the sheet."""
        fields, self._pending = self._pending, []
        prepared = [self._prepared(field) for field in fields]
        for record, values in enumerate(self._records if fields else ()):
            for field, steps in zip(fields, prepared, strict=True):
                _, function, outside = steps[record]
                values[field.quantity.name] = outside if function is None else run(function, values, outside)
        for field, steps in zip(fields, prepared, strict=True):
            self._write_field(field, [text for text, _, _ in steps])

    def _declare(self, field: _Field) -> Quantity:
        name = field.quantity.name
        assert name not in self._defined, f"{name} is declared twice"
        self.reserve(field.quantity)
        self._defined[name] = field.quantity
        self._aliases.pop(name, None)
        self._pending.append(field)
        return field.quantity

    def _guarded(self, term: Term, otherwise: Term = "") -> Term:
        return term if self.guard is None else where(self.resolved(self.guard), term, otherwise)

    def resolved(self, term: Term) -> Term:
        """With every alias replaced, and a field for each step that is left."""
        if isinstance(term, Call):
            return Call(term.operation, tuple(map(self.resolved, term.arguments)))
        if isinstance(term, Above) and term.block is self:
            return term.quantity
        if isinstance(term, Quantity) and term.name in self._aliases:
            return self.resolved(self._aliases[term.name])
        return self.add(term) if isinstance(term, Step) else term

    def _prepared(self, field: _Field) -> list[tuple[str, Callable[..., Any] | None, Any]]:
        """For each record: its formula, with marks where its row or column goes, and the formula's Python twin."""
        done: dict[int, tuple[str, Callable[..., Any], list[Any]]] = {}
        steps: list[tuple[str, Callable[..., Any] | None, Any]] = []
        for term in field.terms:
            if not isinstance(term, Expr):
                steps.append(("", None, constant(term)))
                continue
            if id(term) not in done:
                done[id(term)] = spell(term, "cell", self.address), *self._twin(term)
            steps.append(done[id(term)])
        return steps

    def address(self, leaf: Any, mark: str = _HERE) -> str:
        if isinstance(leaf, Reference):
            return leaf.spelled(self.sheet.name)
        if isinstance(leaf, Span):
            return f"{self.address(leaf.first)}:{self.address(leaf.last)}"
        if isinstance(leaf, Previous):
            return self.address(leaf.quantity, _BEFORE)
        if isinstance(leaf, Above):
            assert leaf.block.sheet is self.sheet and leaf.block.size == self.size and self.upright
            return f"{mark}${leaf.block.place(leaf.quantity)[0]}"
        row, column = self.place(leaf)
        return f"{mark}{row}" if self.upright else f"${get_column_letter(column)}{mark}"

    def _twin(self, term: Expr) -> tuple[Callable[..., Any], list[Any]]:
        outside: list[Any] = []

        def slot(value: Any) -> str:
            outside.append(value)
            return f"outside[{len(outside) - 1}]"

        def source(leaf: Any) -> str:
            if isinstance(leaf, Reference):
                return slot(leaf.value)
            if isinstance(leaf, Span):
                names = list(self._places)[self._places[leaf.first.name] : self._places[leaf.last.name] + 1]
                return f"[row[name] for name in {slot(names)}]"
            if isinstance(leaf, Previous):
                return f"{slot(self._records)}[row['#'] - 1][{leaf.quantity.name!r}]"
            if isinstance(leaf, Above):
                return f"{slot(leaf.block.range(leaf.quantity).value)}[row['#']]"
            return f"row[{leaf.name!r}]"

        return compiled(spell(term, "scalar", source)), outside

    def _write_field(self, field: _Field, formulas: list[str]) -> None:
        quantity = field.quantity
        values = [record[quantity.name] for record in self._records]
        is_text = not quantity.unit and not any(isinstance(value, float) for value in values)
        looks = field.style
        if isinstance(looks, Style):
            own = looks.number_format != "General" or is_text
            number_format = looks.number_format if own else styles.result_format(quantity.unit, values)
            align = looks.align or ("left" if is_text and not self.upright else "right")
            looks = [looks.but(number_format=number_format, align=align)] * self.size
        cells, (top, left) = self.sheet.cells, self.place(quantity)
        for formula, run_of in groupby(range(self.size), formulas.__getitem__):
            records = list(run_of)
            on_arrays = is_array_formula(field.terms[records[0]])
            ends = ":".join(absolute(*self.place(quantity, record)) for record in (records[0], records[-1]))
            is_filled = formula and len(records) > 1 and not on_arrays and not field.spills
            filled_over = ends.replace("$", "") if is_filled else ""
            for record in records:
                row, column = place = (top, left + record) if self.upright else (top + record, left)
                assert place not in cells, f"{quantity.name} would overwrite {self.sheet.name} {place}"
                text = formula if field.spills >= 0 else ""
                if text:
                    text = text.replace(_HERE, get_column_letter(column) if self.upright else str(row))
                if _BEFORE in text:
                    text = text.replace(_BEFORE, get_column_letter(column - 1) if self.upright else str(row - 1))
                cells[place] = Content(values[record], looks[record], text, field.spills, on_arrays, filled_over)
        row, column = self.place(quantity)
        if self.upright:
            labels.label_row(self.sheet, row, quantity, self.currency, looks[0] if looks else styles.BODY)
        else:
            labels.label_column(self.sheet, self.top, column, quantity, self.currency, values, is_text=is_text)


def cell_of(term: Term, record: int) -> Any:
    """One record's cell of what Block.term() gave, for another sheet to read."""
    return term.block.cell(term.quantity, record) if isinstance(term, Above) else term


def row_of(term: Term) -> Reference:
    """All the cells of what Block.term() gave."""
    if isinstance(term, Above):
        return term.block.range(term.quantity)
    assert isinstance(term, Reference)  # the block has one record
    return Reference(term.sheet, f"{term.local}:{term.local}", Cells([term.value]))


# The cell that starts a spill holds the bare call, and stores its first part.
_spilled = twinned("{0}", lambda parts, position: parts[int(position) - 1])


@cache
def by_name(formula: Formula) -> Operation:
    """The operation that calls a function's LAMBDA or UDF."""

    def twin(*cells: Any) -> Any:
        return formula.function(*(None if cell == "" else cell for cell in cells))

    return twinned(formula.name.upper() + "({all})", twin)
