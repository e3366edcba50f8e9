"""Calls of the named LAMBDAs, calculated by ironcalc from a saved workbook that holds nothing else."""

import tempfile
from functools import cache
from itertools import count, takewhile
from pathlib import Path

import ironcalc
from engines import ironcalc_model
from openpyxl.utils import get_column_letter

from xl_lcos.spreadsheet.grid import Sheet
from xl_lcos.spreadsheet.package import to_xlsx
from xl_lcos.workbook.lambdas.library import named_lambdas

SKIPPED = object()  # nothing between two commas
ERRORS = ("#NUM!", "#VALUE!", "#DIV/0!", "#N/A")  # not #NAME? or #ERROR!, which mean a broken formula
_ROOM = 10  # more cells than any function has results


def model_of(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.xlsx")
        path.write_bytes(content)
        return ironcalc_model(path)


@cache
def _book_with(function):
    return model_of(to_xlsx("Calls", [Sheet("Calls", "", "Tools")], named_lambdas([function]))).to_bytes()


def spills(function, cases):
    """The rows that each call fills. An argument is a cell's content (None is blank), or a list of rows."""
    model, top, tops = ironcalc.load_from_bytes(_book_with(function), "en"), 1, []
    for case in cases:
        blocks = [argument if isinstance(argument, list) else [[argument]] for argument in case]
        left, addresses = _ROOM + max(len(block[0]) for block in blocks), []
        for argument, block in zip(case, blocks, strict=True):
            addresses.append("" if argument is SKIPPED else _placed(model, top, left, block))
            left += len(block[0])
        model.set_user_input(0, top, 1, f"={function.name.upper()}({','.join(addresses)})")
        tops.append(top)
        top += _ROOM + max(map(len, blocks))
    model.evaluate()

    def row_at(row):
        return list(takewhile(lambda value: value is not None, (model.get_cell_value(0, row, c) for c in count(1))))

    return [list(takewhile(bool, map(row_at, count(top)))) for top in tops]


def spill(function, *arguments):
    return spills(function, [arguments])[0]


def _placed(model, top, left, block):
    for row, cells in enumerate(block, top):
        for column, cell in enumerate(cells, left):
            if isinstance(cell, bool):
                model.update_cell_with_bool(0, row, column, cell)
            elif isinstance(cell, str):
                model.set_user_input(0, row, column, "=NA()" if cell == "#N/A" else f'="{cell}"')
            elif cell is not None:
                model.update_cell_with_number(0, row, column, cell)
    first, last = f"{get_column_letter(left)}{top}", f"{get_column_letter(column)}{row}"
    return first if first == last else f"{first}:{last}"
