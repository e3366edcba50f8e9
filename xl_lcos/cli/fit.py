"""The command `fit`."""

import argparse

from xl_lcos.files.saving import save

from . import table_io
from .options import Commands, add_command


def add_parser(commands: Commands) -> None:
    parser = add_command(commands, "fit", "fit an experience curve to cumulative capacities and prices", _run)
    table_io.add_arguments(parser)
    parser.add_argument(
        "--interval", choices=("normal", "student"), default="normal", help="of the rate; default: %(default)s"
    )
    parser.add_argument("--cumulate", action="store_true", help="the capacities are each year's volume: add them up")
    parser.add_argument("--from-year", type=int, metavar="YEAR", help="the first year to fit")
    parser.add_argument("--to-year", type=int, metavar="YEAR", help="the last year to fit")
    parser.add_argument("--money", metavar="MONEY", help='convert every price to this, such as "EUR 2025"')


def _run(options: argparse.Namespace) -> int:
    from xl_lcos.studies.user_tables.fit import fit_history
    from xl_lcos.studies.user_tables.history.points import Wishes

    table_io.check_output(options, [options.file])
    wishes = Wishes(options.cumulate, options.from_year, options.to_year, options.money)
    history = fit_history(options.file, options.interval, table_io.reading(options), wishes)
    table_io.tell(history.notes)
    if table_io.wants_workbook(options):
        from xl_lcos.workbook.own_table.fit import fit_workbook

        save(options.output, fit_workbook(history), force=options.force, sources=[options.file])
    else:
        table_io.write_csv(history.summary(), options, [options.file])
    return 0
