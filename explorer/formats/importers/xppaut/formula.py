"""The formulas of XPPAUT, in which every operator groups from the left and comparisons bind like powers."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from typing import ClassVar

from explorer.formats.importers.translator import NUMBER, Translated, Translator, applied
from explorer.formats.importers.xppaut.lines import WORD
from explorer.models.errors import InputError, quote

ZERO_DIVISOR = "2.23e-15"

_UNSUPPORTED = {
    **dict.fromkeys(("delay", "del_shft"), "delays"),
    **dict.fromkeys(("ran", "normal", "poisson"), "random numbers"),
    **dict.fromkeys(("sum", "shift", "ishift", "set"), "sums and shifts over arrays"),
    **dict.fromkeys(("besselj", "bessely", "besseli", "besselis"), "Bessel functions"),
    "lgamma": "the gamma function",
    "hom_bcs": "boundary conditions",
}
_SAME_NAMES = "sin cos tan asin acos atan sinh cosh tanh exp ln log log10 sqrt abs sign heav erf"
# XPPAUT takes C's remainder and adds the divisor if that is negative. Ours differs for a negative divisor.
_REMAINDER = "if(u < 0 and mod(u, v) < 0, mod(u, v) + v, mod(u, abs(v)))"


def unsupported_in(formula: str, defined: Container[str]) -> str | None:
    """Return the name of a feature that a formula needs and we lack."""
    text = "".join(formula.partition("#")[0].lower().split())
    if re.search(r"\bint[{\[]", text):
        return "Volterra integrals"
    for name in re.findall(r"\b(\w+)\(", text):
        if name in _UNSUPPORTED and name not in defined:
            return f"{_UNSUPPORTED[name]} ({name})"
    return "arrays" if "[" in text else None


@dataclass
class XppautTranslator(Translator):
    """Translates XPPAUT's formulas.

    `functions` has our name and the number of arguments for each of the file's own functions.

    `positive` has our names of the constants that are greater than 0. `guarded` asks for XPPAUT's
    replacement of a zero divisor, which is normally omitted because the field would no longer be rational.
    """

    PROGRAM = "XPPAUT"
    TOKEN = re.compile(rf"{NUMBER}(?!{WORD})|{WORD}|\*\*|[<>=!]=|.")
    BINDING: ClassVar[dict[str, int]] = {
        sign: binding
        for binding, signs in enumerate(("+ - |", "* / &", "^ ** < <= > >= =="))
        for sign in signs.split()
    }
    FUNCTIONS: ClassVar[dict[str, tuple[str, int]]] = {
        **{name: (name, 1) for name in _SAME_NAMES.split()},
        **{name: (name, 2) for name in ("atan2", "min", "max", "mod")},
        "flr": ("floor", 1),
        "erfc": ("1 - erf(u)", 1),
        "not": ("(u = 0)", 1),
    }

    functions: dict[str, tuple[str, int]] = field(default_factory=dict)
    outputs: Container[str] = ()
    positive: Container[str] = ()
    guarded: bool = False
    divides: bool = False

    def translate(self, text: str) -> str:
        text = text.partition("#")[0].lower()
        if split := re.search(r"(?<![\w.])[\w.]+\s+[\w.]+", text):
            self.draft.warn(f"XPPAUT deletes blanks, so {quote(split[0])} is one word.")
        text = "".join(text.split())
        if re.search(r"[-*/&^<>=]not\(|(?<![\w.])not\([^()]*\)[*^<>=]", text):
            self.draft.warn("XPPAUT's result may differ where not(…) is beside an operator. Write (not(…)).")
        return super().translate(text)

    def joined(self, left: Translated, sign: str, right: Translated) -> Translated:
        if sign == "/" and not self._is_positive(right):
            self.divides = True
            if self.guarded:
                name = self.draft.supply("nonzero", 1, f"if(u = 0, {ZERO_DIVISOR}, u)")
                right = applied(name, 1, [right])
        return super().joined(left, sign, right)

    def _is_positive(self, translated: Translated) -> bool:
        pieces = re.findall(rf"{NUMBER}|\w+|[^\s+*/^()]", translated.text)
        return all(float(piece) > 0 if piece[0].isdigit() else piece in self.positive for piece in pieces)

    def undefined(self, name: str) -> InputError:
        if name in self.outputs:
            return InputError(f"{quote(name)} is an aux quantity, which no formula may use.")
        if name in self.functions or name in self.FUNCTIONS:
            return InputError(f"{quote(name)} is a function and needs brackets, as in {name}(x).")
        return super().undefined(name)

    def call(self, name: str, arguments: list[Translated]) -> Translated:
        if name == "if":
            for word in ("then", "else"):
                if not (self.take(word) and self.take("(")):
                    raise InputError("A choice is written if(…)then(…)else(…), with all its brackets.")
                arguments += self.arguments()
            return applied("if", 3, arguments)
        if name in self.functions:
            self.used.add(name)
            return applied(*self.functions[name], arguments)
        if name == "mod" and not self._is_positive(arguments[-1]):
            return applied(self.draft.supply("remainder", 2, _REMAINDER), 2, arguments)
        return super().call(name, arguments)
