"""What stands beside a block's numbers: labels, units, and each step's source and formula in words."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from xl_lcos.core.expression import Call, Expr, Quantity, Step, Term, spell

from . import styles
from .grid import Sheet
from .operations import joined
from .styles import Style

FIRST_RECORD_COLUMN = 3  # of an upright block, after its labels and units
SOURCE_COLUMNS, WORDS_COLUMNS = 3, 6
_WIDEST_TEXT = 60
_ANY_CURRENCY = "XXX 0000"  # as wide as a real one
_SIGNS = {"*": " × ", "/": " / ", "+": " + ", "-": " − ", ",": ", ", "<": " < ", ">": " > ", "=": " = "}


def header_text(quantity: Quantity, currency: str) -> str:
    unit = styles.shown_unit(quantity.unit, currency)
    return f"{quantity.label}\n({unit})" if unit else quantity.label


def header_style(*, is_text: bool) -> Style:
    return styles.HEADER.but(align="left" if is_text else "right")


def header_width(quantity: Quantity, currency: str) -> float:
    """Breaks no word, and keeps the label on three lines at most."""
    longest_word = max(map(len, header_text(quantity, currency).split()), default=0)
    return max(9, longest_word + 3.5, len(quantity.label) / 2.4)


def unit_text(unit: str, currency: str | Expr) -> Term:
    return _with_currency(styles.shown_unit(unit, _stand_in(currency)), currency)


def _stand_in(currency: str | Expr) -> str:
    return currency if isinstance(currency, str) else _ANY_CURRENCY


def _with_currency(text: str, currency: str | Expr) -> Term:
    before, found, after = text.partition(_ANY_CURRENCY)
    if isinstance(currency, str) or not found:
        return text
    parts: list[Term] = [before.replace("\n", " "), currency, after]
    return joined(*(part for part in parts if part)) if before or after else currency


def widen_records(sheet: Sheet, count: int, width: float) -> None:
    """The columns of an upright block."""
    for column in range(FIRST_RECORD_COLUMN, FIRST_RECORD_COLUMN + count):
        sheet.widen(column, width)


def label_row(sheet: Sheet, row: int, quantity: Quantity, currency: str | Expr, look: Style) -> None:
    is_header = look.fill == styles.HEADER.fill
    style = styles.HEADER.but(align="left") if is_header else styles.BODY.but(bold=look.bold)
    sheet.put(row, 1, quantity.label, style)
    sheet.put(row, 2, unit_text(quantity.unit, currency), style if is_header else styles.UNIT)
    sheet.widen(1, len(quantity.label) * 0.92 + 2)
    sheet.widen(2, len(styles.shown_unit(quantity.unit, _stand_in(currency))) + 2)


def label_column(
    sheet: Sheet,
    top: int,
    column: int,
    quantity: Quantity,
    currency: str | Expr,
    values: Sequence[Any],
    *,
    is_text: bool,
) -> None:
    text = _with_currency(header_text(quantity, _stand_in(currency)), currency)
    sheet.put(top, column, text, header_style(is_text=is_text))
    longest_text = max((len(value) for value in values if isinstance(value, str)), default=0)
    digits = len(f"{max((abs(v) for v in values if isinstance(v, float)), default=0):,.0f}")
    sheet.widen(column, max(header_width(quantity, _stand_in(currency)), min(digits, 16) + 6))
    sheet.widen(column, min(longest_text * 0.92 + 3.5, _WIDEST_TEXT))
    for row, value in enumerate(values if longest_text > _WIDEST_TEXT else (), top + 1):
        if isinstance(value, str) and len(value) > _WIDEST_TEXT:
            content = sheet.cells[row, column]
            sheet.cells[row, column] = content._replace(style=content.style.but(wrap=True))


def explain_row(sheet: Sheet, row: int, column: int, step: Step, folded: Mapping[str, Term]) -> None:
    """`folded` are the steps that have no row, and so are written out."""
    sheet.spanning(row, column, column + SOURCE_COLUMNS - 1, step.source, styles.CITATION)
    start = column + SOURCE_COLUMNS
    sheet.spanning(row, start, start + WORDS_COLUMNS - 1, in_words(step.expression, folded), styles.CITATION)


def in_words(term: Term, folded: Mapping[str, Term]) -> str:
    def unfolded(part: Term) -> Term:
        if isinstance(part, Call):
            return Call(part.operation, tuple(map(unfolded, part.arguments)))
        return unfolded(folded[part.name]) if isinstance(part, Quantity) and part.name in folded else part

    def spaced(match: re.Match[str]) -> str:
        return match[1] or _SIGNS.get(match[0], match[0].replace("-", "−"))

    # Labels hold hyphens and commas of their own, so they are fenced off while the signs get their spaces.
    text = spell(unfolded(term), "words", lambda leaf: f"\0{getattr(leaf, 'label', 'the cells')}\0")
    return re.sub(r"\0([^\0]*)\0|<=|>=|(?<=[(,E])-|^-|[-+*/,<>=]", spaced, text)
