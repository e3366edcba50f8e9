"""The command `compare`."""

import argparse
from pathlib import Path

from xl_lcos.files.saving import save

from . import table_io
from .options import Commands, add_command, add_output, fraction


def add_parser(commands: Commands) -> None:
    parser = add_command(commands, "compare", "set today's published costs side by side, for one duty", _run)
    parser.add_argument("--hours", type=float, required=True, metavar="H", help="hours of discharge at full power")
    parser.add_argument("--cycles", type=float, required=True, metavar="N", help="full cycles in a year")
    parser.add_argument("--year", type=int, required=True, metavar="Y", help="the year of the investment")
    parser.add_argument("--money", metavar="MONEY", help='such as "EUR 2025"; default: "USD 2025"')
    parser.add_argument("--discount-rate", type=fraction, metavar="R", help="real, such as 0.05 or 5%%; default: 0.08")
    parser.add_argument("--charging-price", type=float, metavar="P", help="per MWh, in that money; default: 50")
    parser.add_argument("--inputs", type=Path, metavar="FILE", help="an edited template to take the data from")
    add_output(parser, "a .csv file, or a short .xlsx with live formulas; default: CSV on standard output")


def _run(options: argparse.Namespace) -> int:
    from xl_lcos.files.edited.inputs import load_inputs
    from xl_lcos.files.tables.read_table import Column
    from xl_lcos.sources.tables import SHIPPED
    from xl_lcos.studies.lcos.compare import LCOS_COMPARE, lcos_compare

    sources = [options.inputs] if options.inputs else []
    table_io.check_output(options, sources)
    inputs = load_inputs(options.inputs) if options.inputs else SHIPPED
    asked = (options.hours, options.cycles, options.year, options.discount_rate, options.charging_price, options.money)
    table = lcos_compare(*asked, inputs=inputs)
    if table_io.wants_workbook(options):
        from xl_lcos.workbook.sheets.comparison import Question
        from xl_lcos.workbook.short_comparison import comparison_bytes

        hours, cycles, year, rate, price, money = (
            each.checked(value) for each, value in zip(LCOS_COMPARE.parameters, asked, strict=True)
        )
        content = comparison_bytes(Question([(hours, cycles)], int(year), rate, price, money), inputs)
        save(options.output, content, force=options.force, sources=sources)
    else:
        cells = table.astype(object).where(table.notna(), None)
        table_io.write_csv([Column(str(name), column.to_numpy()) for name, column in cells.items()], options, sources)
    if table["lcos_per_mwh"].isna().all():
        table_io.tell(["no source covers this duty in this year; the column note says what each one covers"])
    return 0
