"""What the name of a column says: a time, a variable, a spread, or something about the rows."""

import re
from typing import NamedTuple

from explorer.formats.tables.choices import Kind
from explorer.models.model import Model
from explorer.models.names import canonical


def _any_word(words: str) -> re.Pattern[str]:
    """Match any of some words, where an underscore parts words as a space does."""
    return re.compile(rf"(?<![^\W_])(?:{'|'.join(words.split())})(?![^\W_])", re.IGNORECASE)


_UNIT = re.compile(r"\s*[(\[/,].*|\s+in\s.*")
_YEARS = "years? yrs? ad ce jahre? années? años? anno"
_DATES = "dates? datetime timestamp datum fecha"
_PERIODS = (
    "times? timepoint steps? generations? gen iteration seconds? secs? ms minutes? hours? hrs? days? "
    "(epi|iso)?weeks? wks? months? zeit stunden? tage? wochen? temps heures? jours? tiempo horas? días? "
    "tempo giorni [dh]p[if] doy"
)
_TIME = _any_word(f"{_YEARS} {_DATES} {_PERIODS}")
# As part of a longer name, these mean too many other things.
_SHORT_TIMES = ("t", "h", "d", "s", "min", "mins", "age", "tau", "τ")
YEAR, DATE, PERIOD = _any_word(_YEARS), _any_word(_DATES), _any_word(f"{_PERIODS} h d s mins?")
_UNITS = {
    "year": _any_word(_YEARS),
    "month": _any_word("months? monat mois mes"),
    "week": _any_word("(epi|iso)?weeks? wks? wochen? kw semaine semana"),
    "day": _any_word("days? d tage? jours? días?"),
    "hour": _any_word("hours? hrs? h stunden? heures? horas?"),
    "minute": _any_word("minutes? mins?"),
    "second": _any_word("seconds? secs? s"),
}
_CONCENTRATION = re.compile(r"^\[(\w+)\]")
_TAGGED = re.compile(r"(?:([^\W\d_]+)(?:-|[ _=:.]*))?([-+]?[0-9.,]*[0-9])(?: ?([^\W\d_]+)\.?)?")

ROW_NUMBER = re.compile(
    r"|x|\.\.\.1|unnamed: 0|index|idx|i|rows?|row.?names?|id|n[or°]\.?|obs", re.IGNORECASE
)
REMARK = _any_word("notes? remarks? comments? observer operator weather source reference bemerkung(en)?")
REPLICATE = _any_word("reps? replicates? repeat")
CATEGORY = _any_word(
    "species sp taxon strain genotype group treatment condition site location country sex art"
)
GENERIC = re.compile(r"|values?|counts?|data|y", re.IGNORECASE)

_KINDS: dict[Kind, re.Pattern[str]] = {
    "low": _any_word("low lo lower min minimum from"),
    "high": _any_word("high hi upper max maximum to"),
    "spread": _any_word(
        r"(standard|std?)[\s._]*(dev(iation)?|err(or)?)(\sof\sthe\smean)? s\.?e\.?m s\.?[de] std "
        r"err(ors?)? sigma σ uncertainty spread \+/- ±"
    ),
}
_MIDDLE = _any_word("mean average avg median observed obs measured")
_BESIDE_KIND = _any_word(r"of ci 9[059]\s?% bound limit end")
INTERVAL = re.compile(
    r"(9[059] ?% ?)?(c\.?i\.?|(confidence )?interval|range|iqr)( ?\(?9[059] ?%?\)?)?", re.IGNORECASE
)
TRANSFORMED = _any_word(r"(?:log|lg|ln)(?:[0-9]\w*|(?-i:[A-Z])\w*)? sqrt")
RELATIVE = re.compile(
    r"(?<![0-9])(?<![0-9] )%|" + _any_word("percent(age)? pct rel(ative)?").pattern, re.IGNORECASE
)
# What follows these words is what a column is compared with, as in "N (% of max)".
_COMPARED_WITH = re.compile(
    r"(%|percent(age)?|fraction|proportion|share)\s?of\b|(relative|normali[sz]ed|scaled) to\b", re.IGNORECASE
)
_DERIVED = _any_word(
    r"var variance cv ratio change diff(erence)? rate cumulative normali[sz]ed sample\ssize n "
    r"eff(ective)? new incidence (?<=\()0(?=\))"
)
_REPLICATE_LABEL = re.compile(
    r"(rep(licate)?|run|trial|flask|tube|culture|dish|well)[ _#]*([0-9]+|[a-z])\b"
    r"|(?<=[(\[])[0-9]{1,2}(?=[)\]])",
    re.IGNORECASE,
)


def without_unit(name: str) -> str:
    return _UNIT.sub("", name)


def names_a_time(name: str) -> bool:
    return without_unit(name).casefold() in _SHORT_TIMES or _TIME.search(without_unit(name)) is not None


def unit_named(name: str) -> str:
    """Return "year", "month", "week", "day", "hour", "minute" or "second" if a name has it, or ""."""
    found = [unit for unit, words in _UNITS.items() if words.search(name)]
    return found[-1] if found else ""


def is_mean(name: str) -> bool:
    return _MIDDLE.fullmatch(without_unit(name)) is not None


def is_word_for_time(text: str) -> bool:
    return text.casefold() in _SHORT_TIMES or _TIME.fullmatch(text) is not None


def tagged_time(text: str) -> tuple[str, str] | None:
    """Return the word and the number of a cell such as "Day 3" or "12 h"."""
    match = _TAGGED.fullmatch(text) if len(text) < 40 else None
    words = [word for word in match.group(1, 3) if word] if match else []
    if not match or not words or not all(map(is_word_for_time, words)):
        return None
    return words[-1].casefold().removesuffix("s") or "s", match[2]


class Heading(NamedTuple):
    """The `stem` is the name without the word that gives its kind, such as "N" of "N (sd)"."""

    kind: Kind
    stem: str


def heading_of(name: str, model: Model, *, has_ranges: bool, has_maxima: bool) -> Heading:
    """`has_ranges` is about the column's cells, and `has_maxima` about the other names in the header."""
    name = _CONCENTRATION.sub(r"\1", name)
    if not (match := variables_named(name, model)).qualifier and match.variables:
        return Heading("value", name)
    if has_ranges and INTERVAL.fullmatch(name):
        return Heading("spread", "")
    if has_ranges and (spread := _KINDS["spread"].search(name)):  # as in "N ± sd"
        return Heading("value", _tidy(_MIDDLE.sub("", name[: spread.start()])))
    core = without_unit(name) if match.variables else ""  # a variable may be called x_max
    end = compared.start() if (compared := _COMPARED_WITH.search(name)) else len(name)
    for kind, pattern in _KINDS.items():
        word = pattern.search(name, len(core), end)
        is_unit = word and (word.start() >= len(without_unit(name)) or word[0] == name)
        is_minutes = word and word[0].casefold() == "min" and is_unit and not has_maxima
        if word and not is_minutes and not (kind != "spread" and "/" in name[: word.start()][-2:]):
            rest = _BESIDE_KIND.sub("", _MIDDLE.sub("", pattern.sub("", name[len(core) :])))
            return Heading(kind, _tidy(core + rest))
    return Heading("value", _tidy(core + _MIDDLE.sub("", name[len(core) :])))


def names_a_maximum(name: str) -> bool:
    return _KINDS["high"].search(name) is not None


def _tidy(stem: str) -> str:
    stem = re.sub(r"[(\[][\s,.]*([)\]]|$)", "", stem).strip(" _.,-:")
    return " ".join((stem[1:-1] if re.fullmatch(r"\([^()]*\)", stem) else stem).split())


class Match(NamedTuple):
    """The variables that a name may mean. `qualifier` is what had to be dropped from it, such as a unit."""

    variables: tuple[str, ...]
    qualifier: str = ""
    has_exact_case: bool = False


def variables_named(name: str, model: Model) -> Match:
    """Match a name to the variables' names and labels, in any letter case unless one is exact."""
    for text in dict.fromkeys((name, without_unit(name))):
        spelled, qualifier = canonical(text), name[len(text) :].strip()
        if spelled in model.own.names:
            return Match((spelled,), qualifier, True)
        found = tuple(
            v.name
            for v in model.own.variables
            if spelled.casefold()
            in {canonical(word).casefold() for word in (v.name, v.label, v.title) if word}
        )
        if found:
            return Match(found, qualifier)
    return Match(())


def is_derived(qualifier: str, model: Model) -> bool:
    """Say whether what follows a variable's name makes it another quantity, as in "N/K" or "N (log)"."""
    names = {*model.own.names, *(p.name for p in model.parameters), "t", "max", "total"}
    divisor = re.match(r"/\s*([^\W\d]\w*?)_?(0|max)?(?!\w)", qualifier)
    is_ratio = divisor and canonical(divisor[1]) in names
    return bool(is_ratio or TRANSFORMED.search(qualifier) or _DERIVED.search(qualifier))


def without_replicate(name: str) -> str:
    """Return what is left of "N (flask 2)" to compare with the name of another replicate."""
    return _tidy(_REPLICATE_LABEL.sub("", name))
