import io
import sys
import zipfile

import openpyxl
import pytest

from xl_lcos.addin import build, vba


@pytest.fixture(scope="session")
def generated():
    return vba.generate(".xlam", sys.executable, build._import_path())


@pytest.fixture(scope="session")
def xlsx():
    book = openpyxl.Workbook()
    book.active["A1"] = "=LCOS(250,300,4,365,0.86,15,0.08,50)"
    book.create_sheet("Résumé").sheet_properties.tabColor = "336699"
    book.save(content := io.BytesIO())
    with zipfile.ZipFile(content, "a") as package:
        package.writestr("xl/metadata.xml", "<metadata/>")  # a part that openpyxl would drop
    return content.getvalue()


@pytest.fixture(scope="session")
def files(tmp_path_factory, addin_file, xlsx):
    xlsm = tmp_path_factory.mktemp("built") / "a.xlsm"
    xlsm.write_bytes(build.with_wrappers(xlsx))
    return {"xlam": addin_file, "xlsm": xlsm}
