"""The formulas of PPLANE, which are MATLAB's."""

import re
from typing import ClassVar

from explorer.formats.importers.translator import NUMBER, Translator
from explorer.models.language.functions import ELEMENTARY


def bare(text: str) -> str:
    """Drop what PPLANE drops: blanks, TeX's backslashes and braces, and the dot of `.*`, `./` and `.^`."""
    return re.sub(r"\.(?=[*/^])", "", re.sub(r"[\s\\{}]", "", text))


class MatlabTranslator(Translator):
    PROGRAM = "MATLAB"
    TOKEN = re.compile(rf"{NUMBER}|\w+|[<>=~]=|.")
    BINDING: ClassVar[dict[str, int]] = {
        sign: binding
        for binding, signs in enumerate(("|", "&", "< <= > >= == ~=", "+ -", "* /", "^"))
        for sign in signs.split()
    }
    FUNCTIONS: ClassVar[dict[str, tuple[str, int]]] = {
        **{name: (name, 1) for name in (*ELEMENTARY, "log10", "sqrt", "abs", "sign", "floor")},
        **{name: (name, 1) for name in ("sec", "csc", "cot", "sech")},
        **{name: (name, 2) for name in ("atan2", "min", "max", "mod")},
        "csch": ("1/sinh(u)", 1),
        "coth": ("1/tanh(u)", 1),
        "log2": ("log(u)/log(2)", 1),
        "erfc": ("1 - erf(u)", 1),
        "ceil": ("-floor(-u)", 1),
        "fix": ("sign(u)*floor(abs(u))", 1),
        "round": ("sign(u)*floor(abs(u) + 0.5)", 1),
        "heaviside": ("(1 + sign(u))/2", 1),
        "rem": ("sign(u)*mod(abs(u), abs(v))", 2),
        "hypot": ("sqrt(u^2 + v^2)", 2),
        "power": ("u^v", 2),
    }
