"""Sizes that Excel will not work out for itself: heights of wrapped rows, and the corners of charts."""

import textwrap
from typing import NamedTuple

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor

from .grid import Sheet

_DEFAULT_WIDTH = 12
_EMU_PER_CHARACTER = 66_675
_TALLEST_ROW = 409


class Frame(NamedTuple):
    """Where a chart goes: its rows, and its left and right edges as shares of the first `columns` columns."""

    top: int
    rows: int
    columns: int
    left: float = 0
    right: float = 1


def column_width(sheet: Sheet, column: int) -> float:
    return round(sheet.widths.get(column, _DEFAULT_WIDTH), 1)


def row_heights(sheet: Sheet) -> dict[int, float]:
    heights = dict(sheet.heights)
    for (row, column), (value, style, _, _) in sheet.cells.items():
        if style.wrap and isinstance(value, str):
            last = sheet.spans.get((row, column), column)
            room = sum(column_width(sheet, n) for n in range(column, last + 1)) - 2
            per_line = max(int(room * (10.6 if style.bold else 11.4) / style.size), 1)
            lines = sum(len(textwrap.wrap(line, per_line)) if len(line) > per_line else 1 for line in value.split("\n"))
            heights[row] = min(max(heights.get(row, 15), lines * style.size * 1.3 + 3), _TALLEST_ROW)
    return heights


def place_chart(sheet: Sheet, frame: Frame) -> TwoCellAnchor:
    widths = [column_width(sheet, column) for column in range(1, frame.columns + 1)]

    def corner(share: float, row: int) -> AnchorMarker:
        remaining, column = share * sum(widths) * 0.995, 0
        while remaining > widths[column]:
            remaining, column = remaining - widths[column], column + 1
        return AnchorMarker(col=column, colOff=int(remaining * _EMU_PER_CHARACTER), row=row - 1)

    return TwoCellAnchor("oneCell", corner(frame.left, frame.top), corner(frame.right, frame.top + frame.rows))
