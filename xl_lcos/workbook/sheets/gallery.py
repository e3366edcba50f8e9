"""The Charts sheet's layout: sections of charts, two to a row, that break cleanly over pages."""

from .. import charts
from ..grid import Sheet
from ..layout import Frame

_COLUMNS = 12
_ROWS_PER_PAGE = 72


class Gallery:
    def __init__(self) -> None:
        self.sheet = Sheet(
            "Charts", "The papers' pictures, as charts that follow their cells", "Results", portrait=True
        )
        self.sheet.print_columns = _COLUMNS
        self.sheet.title("Charts")
        self._page_top = 1
        self._half_filled: int | None = None

    def section(self, title: str, note: str, rows: int = charts.ROWS) -> None:
        self._half_filled = None
        full = self.sheet.last_row + 5 + rows - self._page_top > _ROWS_PER_PAGE
        if full:
            self._page_top = self.sheet.last_row + 2
        self.sheet.heading(title, note, span=_COLUMNS, new_page=full)

    def frame(self, *, wide: bool = False, rows: int = charts.ROWS) -> Frame:
        if self._half_filled and not wide:
            top, self._half_filled = self._half_filled, None
            return Frame(top, rows, _COLUMNS, left=0.503)
        top = self.sheet.last_row + 2
        if top + rows - self._page_top > _ROWS_PER_PAGE:
            self._page_top = top
            self.sheet.page_breaks.append(top)
        self._half_filled = None if wide else top
        self.sheet.last_row = top + rows - 1
        return Frame(top, rows, _COLUMNS, right=1 if wide else 0.497)
