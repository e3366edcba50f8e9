"""Real spreadsheet engines, which recalculate a workbook from its formulas alone."""

import io
import os
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import ironcalc
import pytest
from openpyxl.utils import coordinate_to_tuple, get_column_letter
from python_calamine import CalamineWorkbook

# Colours, checks on entry and charts hold no value, and take much of an engine's time.
_TRIMMINGS = r"(?s)<(conditionalFormatting|dataValidations)\b.*?</\1>|<drawing [^>]*/>"


def soffice():
    found = shutil.which("soffice") or shutil.which("libreoffice")
    if not found and os.environ.get("CI"):
        pytest.fail("LibreOffice is missing, and CI must not skip it")
    return found or pytest.skip("LibreOffice is not installed, so only ironcalc recalculates the workbooks")


def resaved_by_libreoffice(path, extension="xlsx"):
    folder = Path(path).parent
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice(), profile, "--headless", "--convert-to", extension, "--outdir", folder / "resaved", path]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return folder / "resaved" / Path(path).with_suffix(f".{extension}").name


def rewritten(source, target, change):
    """A copy in which `change` has had each part's bytes."""
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(target, "w") as after:
        for name in before.namelist():
            after.writestr(name, change(before.read(name)))
    return target


def without(pattern, source, target):
    return rewritten(source, target, lambda part: re.sub(pattern.encode(), b"", part))


def without_trimmings(source, target):
    return without(_TRIMMINGS, source, target)


def without_stored_values(source, target):
    return without(r"(?:(?<=</f>)|(?<=\"/>))<v>[^<]*</v>", source, target)


def with_replaced(source, target, marker, old, new):
    """A copy with text replaced in the one part that has `marker`. The rest stays as it was written."""
    marker, old, new = marker.encode(), old.encode(), new.encode()
    return rewritten(source, target, lambda part: part.replace(old, new) if marker in part else part)


def stored_values(source):
    """{(sheet, row, column): value} of the cells that are not blank. An error is its text, such as #NUM!."""
    source = io.BytesIO(source) if isinstance(source, bytes) else source
    readable = rewritten(source, io.BytesIO(), lambda part: part.replace(b' t="e"', b' t="str"'))  # or it is blank
    readable.seek(0)
    book = CalamineWorkbook.from_filelike(readable)
    return {
        (sheet, row, column): value
        for sheet in book.sheet_names
        for row, cells in enumerate(book.get_sheet_by_name(sheet).to_python(skip_empty_area=False), 1)
        for column, value in enumerate(cells, 1)
        if value != ""
    }


def by_libreoffice(path):
    """The file must hold no stored values, or LibreOffice would show those."""
    return stored_values(resaved_by_libreoffice(without_trimmings(path, Path(path).with_suffix(".plain.xlsx"))))


def ironcalc_model(path):
    """Not yet calculated."""
    with tempfile.TemporaryDirectory() as folder:
        plain = without_trimmings(path, Path(folder, "plain.xlsx"))
        return ironcalc.load_from_xlsx(str(plain), "en", "UTC", "en")


def ironcalc_values(model):
    """After a recalculation."""
    model.evaluate()
    sheets = [sheet["name"] for sheet in model.get_worksheets_properties()]
    values = {
        (sheets[s], row, column): model.get_cell_value(s, row, column) for s, row, column in model.get_all_cells()
    }
    return {place: value for place, value in values.items() if value not in (None, "")}


def type_in(model, sheet, row, column, value):
    names = [each["name"] for each in model.get_worksheets_properties()]
    model.set_user_input(names.index(sheet), row, column, str(value))


def enter_in(model, entries):
    """Type in the cells that have these entry names, and recalculate."""
    cells = {name["name"]: name["formula"].rpartition("!") for name in model.get_defined_name_list()}
    for name, value in entries.items():
        sheet, _, address = cells[f"entry_{name}"]
        type_in(model, sheet.strip("'"), *coordinate_to_tuple(address.replace("$", "")), value)
    return ironcalc_values(model)


def by_ironcalc(path):
    return ironcalc_values(ironcalc_model(path))


def disagreements(expected, actual):
    """A line for each cell that differs by more than 1e-9, of its size or else of 1."""
    lines = []
    for place in sorted(expected.keys() | actual.keys()):
        ours, theirs = expected.get(place), actual.get(place)
        numbers = all(isinstance(value, int | float) for value in (ours, theirs))
        if not (abs(ours - theirs) <= 1e-9 * max(abs(ours), 1) if numbers else ours == theirs):
            lines.append(f"{place[0]}!{get_column_letter(place[2])}{place[1]}: expected {ours!r}, got {theirs!r}")
    return lines
