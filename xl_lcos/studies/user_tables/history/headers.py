"""What the headers of a price history mean. The unit decides first: money is never a capacity, nor GWh a price."""

import re
from collections.abc import Mapping
from dataclasses import replace

from xl_lcos.core.parameter import Parameter
from xl_lcos.files.reading.headers import Meaning, Vocabulary, in_units, splits
from xl_lcos.files.reading.units import Words, currency_in, parse_unit, unbracketed, up_to, words_of, year_in
from xl_lcos.models.expfit import capacities, prices, unit_price

CAPACITY = capacities.but(name="capacity", label="Cumulative capacity", kind="number", optional=True, aliases=())
ADDED = CAPACITY.but(
    name="added_capacity", label="Added capacity", help="Capacity built in one period.", above=None, at_least=0
)
EARLIER = ADDED.but(name="earlier_capacity", label="Earlier capacity", help="Capacity built before the first period.")
PRICE = prices.but(name="price", label="Price", kind="number", optional=True, aliases=())
YEAR = Parameter("year", "Year", "", "The year, quarter or date of a point.", kind="text", optional=True)
SERIES = Parameter("technology", "Technology", "", "The series that a point belongs to.", kind="text", optional=True)


def _words(text: str) -> frozenset[str]:
    return frozenset(words_of(text))


_PRICE = _words("price cost capex asp lcoe lcos preis kosten prix precio")
_STOCK = _words("capacity capacities installed deployed")
_FLOW = _words(
    "production produced shipment shipped sales sold deployment installations volume output demand manufactured "
    "manufacturing deliveries delivered built quantity commissioned"
)
_CUMULATIVE = _words("cumulative cumulated cumulatively cum cumul cumsum accumulated stock fleet experience")
_PERIODIC = _words("annual annually yearly quarterly monthly added additions new newly incremental")
_BEFORE = _words("earlier prior initial starting opening before")
# A column with one of these is worked out from a history, or is about something else.
_OTHER = _words(
    "fit fitted predicted modelled modeled log ln change growth reduction decline share factor ratio doublings rate "
    "deflator cpi consumer error deviation std valid source note comment reference type basis size revenue spend"
)
_TIME = _words("year yr date period quarter month time fy jahr année año")
_OF_TIME = _words("calendar fiscal financial of the data installation commissioning observation report end")
_SERIES = _words(
    "technology technologies tech series product chemistry region country market scenario segment sector application "
    "type category class group component scope level manufacturer vendor supplier company name case dataset"
)
_REMARKS = _words("source note comment remark reference ref citation url link status quality flag")
_SIZES = (("energy",), ("power",))
_WITHIN_A_PERIOD = re.compile(r"\b(per|in|during|each|that|thi|every) (the |that |thi |each )?(year|quarter|month)\b")
_MOST_WORDS = 10  # more make a sentence


def says_cumulative(header: str) -> bool:
    words = _words(header)
    return bool(words & _CUMULATIVE) or words >= {"to", "date"} or words >= {"running", "total"}


def may_be_yearly(header: str) -> bool:
    """Production or sales may be each year's or the sum so far, and grow either way."""
    return not says_cumulative(header) and bool(_words(header) & _FLOW or not _words(header) & _STOCK)


def is_remark(header: str) -> bool:
    return bool(_words(header) & _REMARKS)


def is_nominal(header: str) -> bool:
    return bool(_words(header) & {"nominal", "current"})


def own_words(header: str) -> frozenset[str]:
    """Those that tell one series' columns from another's."""
    return frozenset(next(splits(header))[0]) - _PRICE - _STOCK - _FLOW - _CUMULATIVE - _PERIODIC


def holds_units(header: str) -> bool:
    words = unbracketed(words_of(header))
    return words[-1:] in (("unit",), ("uom",)) and "per" not in words


class HistoryWords(Vocabulary):
    """`known` has, by header, what a column is whatever its words say, and any unit to use in place of its own."""

    def __init__(self, known: Mapping[str, tuple[Parameter, str]]) -> None:
        super().__init__((CAPACITY, ADDED, EARLIER, PRICE, YEAR, SERIES))
        self._known = known

    def _meanings(self, header: str) -> list[Meaning]:
        # A column of units puts each row's in brackets after the header.
        if starts := [start for start in self._known if f"{header} (".startswith(f"{start} (")]:
            start = max(starts, key=len)
            parameter, unit = self._known[start]
            return [_meaning(parameter, unit + header.removeprefix(start) if unit else header)]
        return [_meaning(found, header)] if (found := _parameter_of(header)) else []


def name_and_unit(header: str) -> tuple[Words, list[Words]]:
    words = words_of(header)
    if parse_unit(words) and not _TIME.issuperset(words):  # nothing but a unit
        return (), [unbracketed(words)]
    return next(splits(header))


def _parameter_of(header: str) -> Parameter | None:
    words, (name, groups) = words_of(header), name_and_unit(header)
    bag, units = frozenset(name), [unit for group in groups if (unit := parse_unit(group))]
    if not words or len(name) > _MOST_WORDS or header.startswith(unit_price.label):
        return None
    is_money = any("money" in unit.above and (unit.currency or unit.below) for unit in units)
    other = bag & _OTHER - ({"size"} if "market" in bag else set())
    if not (other or is_remark(header) or "%" in words):
        is_per_size = any(unit.below in _SIZES for unit in units)
        if (is_money and is_per_size) or (bag & _PRICE and (not says_cumulative(header) or "average" in bag)):
            return PRICE
        is_amount = bag & (_STOCK | _FLOW | _CUMULATIVE | _PERIODIC) - {"annual", "yearly", "new", "market"}
        if not (is_money or bag & _PRICE) and (is_amount or any(unit.above in _SIZES for unit in units)):
            is_rate = any("calendar" in unit.below for unit in units)
            is_periodic = is_rate or bag & _PERIODIC or _WITHIN_A_PERIOD.search(" ".join(words))
            return EARLIER if bag & _BEFORE else ADDED if is_periodic and not says_cumulative(header) else CAPACITY
    plain = frozenset(unbracketed(words))
    if plain & _TIME and plain <= _TIME | _OF_TIME:
        return YEAR
    is_series = plain & _SERIES and len(plain) <= 3 and not (groups or is_remark(header) or plain & _PRICE)
    return SERIES if is_series else None


def _meaning(parameter: Parameter, header: str) -> Meaning:
    """A price per vehicle or per m², or a count of them, is fitted as it stands."""
    words, groups = words_of(header), name_and_unit(header)[1]
    if not parameter.is_number:
        return Meaning(parameter)
    sizes = [up_to("per", group) for group in groups]
    sizes = [size for size in sizes if (unit := parse_unit(size)) and unit.above in _SIZES]
    currency = currency_in(" ".join(sum(groups, ())))
    is_misfit = sizes and "per" not in words if parameter is PRICE else currency
    if is_misfit:
        return Meaning(parameter, None, parameter.unit)
    stated = groups if parameter is PRICE else sizes
    meaning = in_units(parameter, (), stated) if stated else Meaning(parameter)
    if meaning.factor is None or (parameter is PRICE and "per" in words and "/" not in meaning.unit):
        meaning = Meaning(parameter, currency=currency_in(header) * (parameter is PRICE))
    return replace(meaning, year=year_in(words) if meaning.currency else None)


VOCABULARY = HistoryWords({})
