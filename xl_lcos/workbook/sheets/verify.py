"""The Verify sheet: each published figure beside ours."""

from ...models.expression import Quantity
from ...studies.verify import tally, verify
from ..book import mark_assumed
from ..grid import Sheet
from .values import Column, mark_as_values, values_table

_FIGURE = "[>=1000]#,##0;[>=10]0.0;0.000"


def verify_sheet() -> Sheet:
    table = verify()
    sheet = Sheet("Verify", "What the source documents print, beside what we compute", "Audit")
    sheet.title(
        "Reconciliation with the sources",
        f"{len(table)} figures, always on the shipped inputs. Verdicts: {tally(table)}.",
    )
    mark_as_values(sheet, "xl-lcos verify", None, span=8)
    columns: dict[str, Column] = {
        "source": ("Source", ""),
        "figure": ("Figure", ""),
        "unit": ("Unit", ""),
        "published": ("Published", "factor", "General"),
        "ours": ("Ours", "factor", _FIGURE),
        "difference": ("Difference", "fraction", "+0.0%;-0.0%;0.0%"),
        "verdict": ("Verdict", ""),
        "reason": ("Reason", ""),
    }
    block = values_table(sheet, sheet.last_row + 2, table, columns)
    block.as_main_table(frozen_columns=0)
    mark_assumed(sheet, block.range(Quantity("verdict", "", "")))
    return sheet
