"""The `@` options of an .ode file that bear on the model: its method, its run, its view and its sliders."""

import re
from collections.abc import Iterable, Mapping

from explorer.formats.importers.model_draft import ModelDraft
from explorer.formats.importers.xppaut.lines import Line
from explorer.formats.importers.xppaut.values import value_of
from explorer.models.errors import InputError, quote
from explorer.models.numbers import Range, checked_range

# An option's name need only begin with one of these. A digit after it makes another option, as in xp2.
_KNOWN = re.compile(
    r"(meth|total|bound|t0|dt(?!m)|[xyz](?:p|lo|hi|min|max)|axes|fold|tor_per|s(?:lo|hi)?[123]"
    r"|par(?:min|max)|range(?:over|low|high))(?!\d)"
)
_DEFAULTS = {
    "total": 20.0,
    "bound": 100.0,
    "xhi": 20.0,
    "ylo": -1.0,
    "yhi": 1.0,
    "tor_per": 6.283185307179586,
}
_DEFAULTS |= {f"{axis}{end}": value for axis in "xyz" for end, value in (("min", -12.0), ("max", 12.0))}


class Options:
    """The last setting of each option. `folded` has every variable that `fold` names."""

    def __init__(self, lines: Iterable[Line], draft: ModelDraft) -> None:
        self._draft = draft
        self._settings: dict[str, tuple[str, int]] = {}
        self.folded: dict[str, int] = {}
        for line in lines:
            with draft.at(line.number):
                self._read(line)

    def _read(self, line: Line) -> None:
        first, *words = re.split(r"[\s,]+", line.text.lower())
        if first != "@":
            self._draft.warn(f"XPPAUT ignores {quote(first)}: a blank must follow the @.")
        if re.search(r"\s=|=\s", line.text.partition("#")[0]):
            self._draft.warn("XPPAUT ignores an option that has a blank beside its =.")
        remark = False
        for word in words:
            remark |= "#" in word and "=" not in word
            name, _, value = word.partition("=")
            if value and (known := _KNOWN.match(name)):
                if remark:
                    self._draft.warn(f"{quote(word)} takes effect, as in XPPAUT: # marks no comment here.")
                self._settings[known[1]] = value, line.number
                if known[1] == "fold":
                    self.folded[value] = line.number

    def text(self, name: str, default: str = "") -> str:
        return self._settings.get(name, (default, 0))[0]

    def line(self, name: str) -> int:
        return self._settings.get(name, ("", 0))[1]

    def number(self, name: str) -> float:
        if name not in self._settings:
            return _DEFAULTS.get(name, 0.0)
        with self._draft.at(self.line(name)):
            return value_of(name, self.text(name), self._draft)

    def range(self, low: str, high: str) -> Range | None:
        """Return the range between two options, if the file sets either and there is room between them."""
        if not (line := self.line(high) or self.line(low)):
            return None
        ends = sorted([self.number(low), self.number(high)])
        with self._draft.at(line):
            try:
                return checked_range(ends, f"{low} to {high}")
            except InputError as error:
                self._draft.warn(f"{error} It is ignored.")
                return None

    def is_discrete(self) -> bool:
        method = self.text("meth")
        if method.startswith("d") and not ("discrete".startswith(method) or method.startswith("dis")):
            with self._draft.at(self.line("meth")):
                self._draft.warn(f"To XPPAUT a method that begins with d, like {quote(method)}, means a map.")
        return method.startswith("d")

    def write_run(self, is_map: bool) -> None:
        draft = self._draft
        start, total, step = self.number("t0"), self.number("total"), self.number("dt")
        with draft.at(self.line("t0")):
            if is_map and start % 1:
                raise InputError("A map's t0 must be a whole number here.")
            if start:
                draft.put("time", "start", value=start)
        with draft.at(self.line("total")):
            draft.put("time", "until", value=abs(total) or _DEFAULTS["total"])
        if is_map:
            return
        if step < 0:
            with draft.at(self.line("dt")):
                draft.warn("A negative dt runs XPPAUT backward. Here, ask for an end time before the start.")
        if self.text("meth").startswith("e"):
            with draft.at(self.line("meth")):
                draft.warn("XPPAUT takes Euler steps. Here the flow is solved accurately, so numbers differ.")

    def view(self, variables: list[str]) -> tuple[list[str], dict[str, Range]]:
        """Return the variables on the axes, and the range that the view gives each."""
        is_3d = self.text("axes").startswith("3") or "zp" in self._settings
        shown = {"x": self.text("xp", "t"), "y": self.text("yp", variables[0]), "z": self.text("zp")}
        low, high = ("min", "max") if is_3d else ("lo", "hi")
        ranges = {
            name: self.range(axis + low, axis + high) for axis, name in shown.items() if name in variables
        }
        return list(ranges), {name: ends for name, ends in ranges.items() if ends}

    def sliders(self, values: Mapping[str, float]) -> dict[str, Range]:
        """Return the ranges that the file gives its parameters: for AUTO, a range of runs, or a slider."""
        first = next(iter(values), "")
        ranges = {}
        if self.line("parmax") and (auto := self.range("parmin", "parmax")):
            # AUTO varies the first parameter unless its user picks another, which a file cannot record.
            ranges[first] = auto if auto[0] <= values.get(first, auto[0]) <= auto[1] else None
        ranges[self.text("rangeover")] = self.range("rangelow", "rangehigh")
        ranges |= {self.text(f"s{n}"): self.range(f"slo{n}", f"shi{n}") for n in "123"}
        return {name: ends for name, ends in ranges.items() if ends and name in values}
