"""The canonical and the displayed spelling of names: `α` and `alpha` are the same name."""

import re
import unicodedata

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron "
    "pi rho sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
_SPELLED = str.maketrans({letter: name for name, letter in GREEK.items()})


def canonical(name: str) -> str:
    """Return a name with its Greek letters spelled out, as files and results have it."""
    return unicodedata.normalize("NFKC", name.strip()).translate(_SPELLED)


def parts(name: str) -> tuple[str, str]:
    """Return the stem and the subscript of a name as they are read: `eta_P` is η with P, `x1` is x with 1."""
    stem, _, subscript = name.partition("_")
    if not subscript and (numbered := re.fullmatch(r"(\D+)(\d+)", stem)):
        stem, subscript = numbered.groups()
    return GREEK.get(stem, stem), GREEK.get(subscript, subscript)


def shown(name: str) -> str:
    """Return a name for plain text on screen."""
    return "_".join(GREEK.get(piece, piece) for piece in name.split("_"))
