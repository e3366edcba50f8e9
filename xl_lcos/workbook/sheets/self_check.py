"""The Self-check sheet: does every function work in this copy of Excel?"""

from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any

import pandas as pd

from ...models.expression import spell
from ...models.formula import Declaration, Formula, Procedure
from .. import styles
from ..book import warn_unless
from ..grid import Content, Sheet

NOT_RUN = "NOT RUN"
_HEADERS = {"Function": 26, "Expected": 16, "Your Excel gives": 16, "Verdict": 12, "Call": 100}


def self_check_sheet(functions: Sequence[Declaration]) -> Sheet:
    """No verdict is stored as PASS: only a recalculation can turn NOT RUN into PASS or FAIL."""
    sheet = Sheet("Self-check", "Whether the functions work in your Excel", "Audit")
    sheet.title(
        "Self-check",
        f"Each function is called on fixed inputs and compared with Python's answer; several results are summed. If it says "
        f"{NOT_RUN}, enable editing and press Ctrl+Alt+F9. If it says FAIL, the other sheets cannot be trusted: "
        "see the set-up pages of the manual.",
        span=len(_HEADERS),
    )
    verdict_row, top = sheet.last_row + 2, sheet.last_row + 4
    for column, (header, width) in enumerate(_HEADERS.items(), 1):
        sheet.put(top, column, header, styles.HEADER)
        sheet.widen(column, width)
    number = styles.BODY.but(number_format="#,##0.0000", align="right")
    for row, function in enumerate(functions, top + 1):
        assert isinstance(function, Formula | Procedure)
        call = f"{function.name.upper()}({','.join(map(_literal, function.example))})"
        cells = list(_cells(function.function(*function.example)))
        numbers = [cell for cell in cells if isinstance(cell, Real) and not isinstance(cell, bool) and cell == cell]
        sheet.put(row, 1, function.name.upper(), styles.BODY)
        sheet.put(row, 2, sum(map(float, numbers)) if numbers else cells[0], number)
        agrees = f"ABS(C{row}-B{row})<=0.000000001*ABS(B{row})" if numbers else f"C{row}=B{row}"
        sheet.cells[row, 3] = Content("", number, f"SUM({call})" if numbers else f"INDEX({call},1,1)", spills=1)
        sheet.cells[row, 4] = Content(
            NOT_RUN, styles.BODY.but(align="center"), f'IF(IFERROR({agrees},FALSE),"ok","FAIL")'
        )
        sheet.put(row, 5, call, styles.BODY.but(wrap=True, colour=styles.GREY))
    verdicts = f"D{top + 1}:D{sheet.last_row}"
    sheet.put(verdict_row, 1, "All functions", styles.HEADING)
    overall = f'IF(COUNTIF({verdicts},"ok")=ROWS({verdicts}),"PASS","FAIL")'
    sheet.cells[verdict_row, 2] = Content(NOT_RUN, styles.HEADING.but(align="center", border="box"), overall)
    warn_unless(sheet, sheet.at(verdict_row, 2), "PASS")
    sheet.freeze, sheet.repeat_row = f"A{top + 1}", top
    return sheet


def _literal(value: Any) -> str:
    if isinstance(value, list | tuple):
        rows = [row if isinstance(row, list | tuple) else [row] for row in value]
        return "{" + ";".join(",".join(map(_literal, row)) for row in rows) + "}"
    return spell("" if value is None else value, "cell", str)


def _cells(result: Any) -> Iterator[Any]:
    if isinstance(result, pd.DataFrame):
        yield from (cell for column in result for cell in result[column].tolist())
    elif isinstance(result, list | tuple):
        yield from result
    else:
        yield result
