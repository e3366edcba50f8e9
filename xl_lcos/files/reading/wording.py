"""Headers in people's own words: the unit narrows what one can mean, and only then are its words compared."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache

from xl_lcos.core.parameter import Parameter

from .headers import Meaning, Vocabulary, has_unit, in_units, splits, suits, with_period
from .units import YEAR, Words, parse_unit, unbracketed, words_of

# The conditions of a test, as in "cycles to 80% SoH", are spelled as the one word "tested".
_CONDITION = re.compile(
    r"(?:(?:\b(?:at|to|until)|@) ?~?\d+(?:[.,]\d+)? ?(?:%|° ?c\b|c\b)|\b\d+ ?%(?= ?d)) ?"
    r"(?:dod|soh|eol|depth of discharge|(?:remaining |residual )?capacity|retention)?"
    r"|\bat (?:rated|full|nominal) (?:power|load)",
    re.IGNORECASE,
)
_TESTED = "tested"
_NEEDS_UNIT = "*"
_IMPLIED_BY_MONEY = frozenset({"cost", "price", "expense", "fee"})


class Wording(Vocabulary):
    """A vocabulary that also knows phrases, in any order and among words that change nothing.

    phrases: by parameter name; one that starts with * counts only beside a unit.
    spellings: patterns over a header's words, each with the word that it stands for.
    secondary: names of the parameters that a header means only if its unit, or its words, rule out the others.
    """

    _may_be_wrapped = False  # suggested() judges those, by the words that are left over

    def __init__(
        self,
        parameters: Iterable[Parameter],
        phrases: Mapping[str, Iterable[str]],
        spellings: Mapping[str, str],
        idle_words: Collection[str],
        secondary: Collection[str] = (),
    ) -> None:
        super().__init__(parameters)
        self.secondary = frozenset(secondary)
        self._bag = _respeller(tuple(spellings.items()))
        self._idle = frozenset(self._bag(words_of(" ".join([_TESTED, *idle_words]))))
        self._bags: dict[Parameter, set[frozenset[str]]] = {}
        self._bare: dict[Parameter, set[frozenset[str]]] = {}  # those that need no unit
        for parameter in self.parameters:
            texts = (parameter.label, *parameter.aliases, *phrases.get(parameter.name, ()))
            self._bags[parameter] = {self._bag(words_of(text)) for text in texts}
            self._bare[parameter] = {self._bag(words_of(text)) for text in texts if _NEEDS_UNIT not in text}
        self._known = self._idle.union(_IMPLIED_BY_MONEY, *(bag for bags in self._bags.values() for bag in bags))

    def _meanings(self, header: str) -> list[Meaning]:
        exact = super()._meanings(header)
        found = [meaning for meaning in exact if meaning.factor is not None]
        if not found or not any(meaning.unit or meaning.parameter.name not in self.secondary for meaning in found):
            is_name = any(words_of(header) == words_of(meaning.parameter.name) for meaning in found)
            loose = [] if is_name else self._by_phrase(header, assume_yearly=False)
            if {meaning.parameter for meaning in loose} != {meaning.parameter for meaning in found}:
                found = loose or found
        found = found or self._by_phrase(header, assume_yearly=True) or exact
        return [meaning for meaning in found if meaning.parameter.name not in self.secondary] or found

    def _by_phrase(self, header: str, *, assume_yearly: bool) -> list[Meaning]:
        """The parameters with the longest phrase that accounts for every word, among those that the unit suits."""
        scored: dict[Parameter, tuple[tuple[int, ...], Meaning]] = {}
        for name, groups in _readings(header):
            bag, unit = self._bag(name), parse_unit(sum(groups, ()))
            said = bag | {"cost"} if "price" in bag else bag
            if not bag <= self._known:
                continue
            if assume_yearly:  # of a running cost per kW; per kWh, it may as well be per kWh cycled
                if not (unit and unit.below == ("power",)):
                    continue
                groups = [(*sum(groups, ()), "per", "year")]
            for parameter, phrases in (self._bags if groups else self._bare).items():
                is_cost = bool(groups) and parameter.unit.startswith(("currency", "fraction"))
                spare = self._idle | _IMPLIED_BY_MONEY if is_cost else self._idle
                scores = [
                    (len(phrase - spare), len(core), -len(phrase - said), len(phrase))
                    for phrase in phrases
                    if (core := phrase - {"cost"} or phrase if is_cost else phrase) <= bag and bag - phrase <= spare
                ]
                if scores and parameter not in scored and (has_unit(parameter) or not groups):
                    meaning = in_units(parameter, (), groups) if groups else Meaning(parameter)
                    if meaning.factor is not None:
                        scored[parameter] = max(scores), replace(meaning, is_exact=False)
        best = max((score for score, _ in scored.values()), default=())
        return [meaning for score, meaning in scored.values() if score == best]

    def _suggested(self, header: str) -> list[Parameter]:
        """By the words that it shares, and by its unit."""
        name, groups = next(_readings(header))
        bag, vague = self._bag(name), self._idle | _IMPLIED_BY_MONEY
        suited = [p for p in self.parameters if has_unit(p) and suits(p, header)]
        if groups and bag <= vague and parse_unit(sum(groups, ())) != parse_unit(()):  # only its unit speaks
            return [parameter for parameter in suited if parameter.name not in self.secondary]
        shared = {
            parameter: max(
                len(phrase - vague)
                * ((phrase - vague if groups else phrase) <= bag)
                * self._known.isdisjoint(bag - phrase - vague)  # a word of another input makes it another thing
                for phrase in (self._bags if groups else self._bare)[parameter]
            )
            for parameter in suited
            if groups or parameter.name not in self.secondary
        }
        most = max(shared.values(), default=0)
        return [parameter for parameter, count in shared.items() if count == most > 0]


@cache  # several vocabularies share their phrases
def _respeller(spellings: tuple[tuple[str, str], ...]) -> Callable[[Words], frozenset[str]]:
    patterns = [(re.compile(rf"\b(?:{pattern})\b"), word) for pattern, word in spellings]

    @lru_cache(maxsize=4096)
    def bag(words: Words) -> frozenset[str]:
        text = " ".join(word for word in unbracketed(words) if not YEAR.fullmatch(word))
        for pattern, word in patterns:
            text = pattern.sub(word, text)
        return frozenset(text.split())

    return bag


def _readings(header: str) -> Iterator[tuple[Words, list[Words]]]:
    plain, conditions = _CONDITION.subn(" ", header)
    for name, groups in splits(plain):
        name, groups = with_period((*name, *[_TESTED] * bool(conditions)), groups)
        yield name, groups
        if groups and groups[-1][-2:] == ("per", "cycle"):
            yield (*name, "cycle"), groups
