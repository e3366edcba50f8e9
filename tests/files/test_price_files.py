"""Price files in the layouts that their publishers use. The prices are made up: each counts its own step."""

import openpyxl
import pandas as pd
import pytest

from xl_lcos.core.errors import InputError
from xl_lcos.files.prices.series import read_prices
from xl_lcos.files.tables.read_table import Options

SPRING, AUTUMN, WINTER = "2024-03-30", "2024-10-26", "2024-01-14"
OLD_ENTSOE = '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"'
NEW_ENTSOE = (
    '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)",'
    '"Intraday Price (EUR/MWh)"'
)


def steps(start=WINTER, minutes=60, zone="Europe/Berlin", days=3):
    """Each step's price, start and end."""
    edges = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=f"{minutes}min", tz=zone)
    return [(n - 3.25, edges[n], edges[n + 1]) for n in range(len(edges) - 1)]


def prices_of(rows):
    return [price for price, *_ in rows]


def comma(price):
    return str(price).replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(lines, *wanted, encoding="utf-8", **options):
        (tmp_path / "p.csv").write_text("\n".join(lines) + "\n", encoding=encoding)
        return read_prices(tmp_path / "p.csv", wanted, **options)

    return read


LAYOUTS = {
    "smard": (
        "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;DE/AT/LU [€/MWh]",
        lambda p, a, b: f"{a:%d.%m.%Y %H:%M};{b:%d.%m.%Y %H:%M};{comma(p)};-",
    ),
    "old smard": ("Datum;Anfang;Ende;Belgien [€/MWh]", lambda p, a, b: f"{a:%d.%m.%Y;%H:%M};{b:%H:%M};{comma(p)}"),
    "english smard": (
        "Start date;End date;France [€/MWh]",
        lambda p, a, b: f"{a:%b} {a.day}, {a:%Y %I:%M %p};{b:%b %d, %Y %I:%M %p};{p}",
    ),
    "old entsoe": (OLD_ENTSOE, lambda p, a, b: f'"{a:%d.%m.%Y %H:%M} - {b:%d.%m.%Y %H:%M}","{p}","EUR"'),
    "new entsoe": (
        NEW_ENTSOE,
        lambda p, a, b: f'"{a:%d/%m/%Y %T (%Z)} - {b:%d/%m/%Y %T (%Z)}","BZN|NL","Without Sequence","{p}","",""',
    ),
    "offsets": ("time,price_eur_mwh", lambda p, a, b: f"{a.isoformat()},{p}"),
    "units below": ("Date (GMT+1),Day Ahead Auction\n,Price (EUR/MWh)", lambda p, a, b: f"{a:%FT%R%z},{p}"),
    "unix": ("timestamp\tSpotPriceEUR", lambda p, a, b: f"{a.timestamp():.0f}\t{p}"),
    "titles": ("Prices 2024\nFrom;01.01.2024\n\nZeit;Tag;Preis", lambda p, a, b: f"{a:%F %R};{a:%a};{comma(p)} €"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("start", "minutes", "way"), [(SPRING, 60, 1), (AUTUMN, 15, 1), (AUTUMN, 60, -1), (SPRING, 5, -1)]
)
def test_a_layout_through_a_clock_change_in_either_order(read, layout, start, minutes, way):
    (header, line), rows = LAYOUTS[layout], steps(start, minutes, days=1.2)
    found = read([header, *(line(*row) for row in rows[::way])])
    assert found.per_mwh.tolist() == prices_of(rows)
    assert (found.step_minutes, found.currency) == (minutes, "EUR")


def test_the_empty_row_of_the_lost_spring_hour_is_no_gap_but_another_is(read):
    rows = steps(SPRING)
    lines = [OLD_ENTSOE, *(LAYOUTS["old entsoe"][1](*row) for row in rows)]
    lines.insert(27, '"31.03.2024 02:00 - 31.03.2024 03:00","",""')
    assert read(lines).per_mwh.tolist() == prices_of(rows)
    lines[5] = lines[5].replace('"0.75"', '"n/e"')
    with pytest.raises(
        InputError, match=r"row 6: the price is missing, which leaves a gap of 1 step from 2024-03-30 04"
    ):
        read(lines)


def test_hours_that_turn_to_quarters_are_repeated(read):
    hours, quarters = steps("2025-09-30", days=1), steps("2025-10-01", 15, days=1)
    for layout in ("new entsoe", "offsets"):
        header, line = LAYOUTS[layout]
        found = read([header, *(line(*row) for row in hours + quarters)])
        assert found.per_mwh.tolist() == [p for p in prices_of(hours) for _ in range(4)] + prices_of(quarters)
        assert found.step_minutes == 15


@pytest.mark.parametrize("start", ["2024-03-09", "2024-10-31"])
def test_ercot_has_a_sheet_a_month_and_needs_a_settlement_point(tmp_path, start):
    book, rows = openpyxl.Workbook(), steps(start, zone="America/Chicago", days=4)
    for price, at, _ in rows:
        if f"{at:%b}" not in book:
            header = [
                "Delivery Date",
                "Hour Ending",
                "Repeated Hour Flag",
                "Settlement Point",
                "Settlement Point Price",
            ]
            book.create_sheet(f"{at:%b}").append(header)
        for point, more in (("HB_NORTH", 0), ("LZ_NORTH", 100)):
            book[f"{at:%b}"].append([f"{at:%m/%d/%Y}", f"{at.hour + 1:02}:00", "NY"[at.fold], point, price + more])
    book.save(path := tmp_path / "dam.xlsx")
    found = read_prices(path, ["hb_north"])
    assert (found.per_mwh.tolist(), found.currency, str(found.starts[0])) == (prices_of(rows), "USD", f"{start}T00:00")
    with pytest.raises(InputError, match=r"2 zones under 'Settlement Point'.*'HB_NORTH', 'LZ_NORTH'"):
        read_prices(path)
    with pytest.raises(InputError, match="fits several"):
        read_prices(path, ["north"])


def test_ercot_in_real_time_numbers_its_quarters(read):
    rows = steps("2024-11-02", 15, "America/Chicago")
    header = "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice,DSTFlag"
    lines = [f"{a:%m/%d/%Y},{a.hour + 1},{a.minute // 15 + 1},HB_WEST,{p},{'NY'[a.fold]}" for p, a, _ in rows]
    assert read([header, *lines]).per_mwh.tolist() == prices_of(rows)


@pytest.mark.parametrize(("start", "minutes"), [(SPRING, 60), (AUTUMN, 60), (AUTUMN, 30)])
def test_periods_may_be_counted_through_a_short_or_long_day(read, start, minutes):
    rows = steps(start, minutes)
    lines = [f"{a:%Y%m%d};{(a - a.normalize()) // pd.Timedelta(minutes=minutes) + 1};{p}" for p, a, _ in rows]
    found = read(["Date;Period;Price", *lines])
    assert (found.per_mwh.tolist(), found.step_minutes) == (prices_of(rows), minutes)


def test_a_sheet_of_real_dates_and_one_for_each_zone(tmp_path):
    book, rows = openpyxl.Workbook(), steps()
    for sheet in (book.create_sheet("DK1"), book.create_sheet("DK2")):
        for row in [("Day", "Time", "DKK/MWh"), *((a.date(), a.time(), p) for p, a, _ in rows), ("Source: made up",)]:
            sheet.append(row)
    book.save(path := tmp_path / "p.xlsx")
    assert read_prices(path, options=Options(sheet="DK2")).per_mwh.tolist() == prices_of(rows)
    with pytest.raises(InputError, match="2 sheets; choose one with --sheet"):
        read_prices(path)


@pytest.mark.parametrize(
    "lines",
    [
        ["45.5", "-3", "1200.25"],
        ["Price", "45,5", "-3", "1.200,25"],
        ["45,5", "-3", "1200,25"],
        ["hour,price", "1,45.5", "2,-3", '3,"1,200.25"'],
        ["0,45.5", "1,-3", "2,1200.25"],
        [",0", "0,45.5", "1,-3", "2,1200.25"],
        ["Preis (ct/kWh)", "4,55", "-0,3", "120,025"],
        ["$/kWh", "0.0455", "-0.003", "1.20025"],
        ["price_cents_per_kwh", "4.55", "-0.3", "120.025"],
        ["Zone C ($/MWh)", "45.5", "-3", "1200.25"],
        ["23:00;45,5", "00:00;-3", "01:00;1200,25"],
    ],
)
def test_a_plain_column(read, lines):
    found = read(lines)
    assert found.per_mwh.tolist() == pytest.approx([45.5, -3, 1200.25])
    assert (found.step_hours, found.starts) == (1, None)


def test_what_is_assumed_is_said_and_can_be_set(read):
    assert "taken to last an hour" in read(["4", "5"]).notes[1] and "taken as per MWh" in read(["4", "5"]).notes[2]
    found = read(["4", "5"], step_minutes=15, unit="GBP p/kWh")
    assert (found.per_mwh.tolist(), found.step_hours, found.currency, found.notes[1:]) == ([40, 50], 0.25, "GBP", [])


@pytest.mark.parametrize(("form", "order"), [("%d/%m/%Y", "day first"), ("%m/%d/%Y", "month first")])
def test_a_doubtful_day_and_month_is_settled_by_the_run_of_days_and_said(read, form, order):
    found = read([f"{a:{form} %R},{p}" for p, a, _ in steps("2024-02-03")])
    assert str(found.starts[-1]) == "2024-02-05T23:00" and f"are read {order}" in found.notes[1]


def hourly(change):
    lines = ["time,price", *(f"{a:%F %R},{p}" for p, a, _ in steps())]
    change(lines)
    return lines


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (hourly(lambda lines: lines.pop(3)), "row 4: before this row there is a gap of 1 step from 2024-01-14 02:00"),
        (hourly(lambda lines: lines.insert(3, lines[3])), "row 5: 2024-01-14 02:00 is a duplicate of row 4"),
        (hourly(lambda lines: lines.__setitem__(2, "2024-01-14 01:00,tbc")), "row 3: the price is 'tbc'"),
        (hourly(lambda lines: lines.__setitem__(2, "2024-01-1x 01:00,4")), "row 3: time is '2024-01-1x 01:00'"),
        (hourly(lambda lines: lines.__setitem__(9, "2024-02-31 08:00,4")), "row 10: there is no such date"),
        (hourly(lambda lines: lines.__setitem__(9, "2024-01-14 08:00,4,5")), "row 10: it has more cells"),
        (hourly(lambda lines: lines.append("Average,40")), "row 74: time is 'Average'"),
        (["t,price", "13/01/2024 23:00,1", "01/14/2024 00:00,2"], "no such date, with the day first"),
        (["day,price", "2024-01-14,1", "2024-01-15,2"], "1,440 minutes apart"),
        (["price", "1", "2", "", "4"], "row 3: the row after it has no price"),
        (["price", "1", "n/a", "3", "4", "5"], "row 3: the price is missing"),
        (["hour,price", "1,5", "2,5", "4,5"], "goes from 2 to 4"),
        (["DE;FR", "1;2", "3;4"], "2 columns that may be the prices.*'DE', 'FR'"),
        (["n;price", "a;1,200", "b;1,300"], "can be read in two ways"),
        (["price per kWh", "4", "5"], "unit of 'price per kWh' is in doubt"),
        (["price", "4 €", "5 USD"], "several units or currencies"),
        (["1"] * 17520, "may be a year of 30-minute steps"),
        (["only", "words"], "holds no prices"),
        ([], "holds no prices"),
    ],
)
def test_a_fault_is_named(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(lines)


def test_a_step_that_contradicts_the_times_is_refused(read):
    with pytest.raises(InputError, match="are 60 minutes apart"):
        read(hourly(len), step_minutes=15)
