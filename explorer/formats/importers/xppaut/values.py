"""XPPAUT's lists of names and values. A value is never a formula: only its leading number is read."""

import math
import re
from dataclasses import dataclass

from explorer.formats.importers.model_draft import ModelDraft
from explorer.formats.importers.translator import NUMBER
from explorer.formats.importers.xppaut.lines import WORD
from explorer.models.errors import InputError, quote
from explorer.models.numbers import Range, checked_number, exact

# Stands for `inf`, and leaves room for a slider below the largest number that a model may hold.
INFINITE = 1e99

_SIGNED = rf"[-+]?{NUMBER}"
_RANGE = re.compile(rf"\[\s*({_SIGNED})\s*,\s*({_SIGNED})\s*\]")
_ITEM = re.compile(r"([^\s,=]+)(?:\s*=\s*((?:\[[^\[\]]*\]|[^\s,])*))?")


@dataclass(frozen=True)
class Item:
    """One `name=text` of a list. `text` is None for a bare name.

    `remark` is true after a # or %, which does not begin a comment in such a list.
    """

    name: str
    text: str | None
    remark: bool

    @property
    def key(self) -> str:
        return self.name.lower()


def items(text: str, draft: ModelDraft) -> list[Item]:
    """Split `a=1, b = 2 c` at its commas and blanks."""
    found, remark = [], False
    for match in _ITEM.finditer(text):
        remark |= match[1].startswith(("#", "%"))
        if re.fullmatch(WORD, match[1]) and not re.fullmatch(rf"{NUMBER}|%.*", match[1]):
            found.append(Item(match[1], match[2], remark))
        elif not remark and match[0] != ";":
            draft.warn(f"{quote(match[0])} sets nothing, as in XPPAUT. A value cannot be a formula.")
        remark |= bool(re.search("[#%]", match[2] or ""))
    return found


def stated_range(text: str | None) -> Range | None:
    """Return the range in `1[0,2]`, which some programs that read .ode files take for a slider's."""
    match = _RANGE.search(text or "")
    return (float(match[1]), float(match[2])) if match and float(match[1]) < float(match[2]) else None


def value_of(name: str, text: str | None, draft: ModelDraft) -> float:
    """Return the number that XPPAUT reads, with a warning if that is not all that was written."""
    text = _RANGE.sub("", "0" if text is None else text).strip()
    if text.lower().lstrip("+-").startswith("nan"):
        raise InputError(f"{quote(name)} must be a number, not {quote(text)}.")
    match = re.match(rf"{_SIGNED}|[-+]?inf", text, re.IGNORECASE)
    value = float(match[0]) if match else 0.0
    if math.isinf(value):
        draft.warn(f"{quote(name)} is infinite in XPPAUT, and {exact(INFINITE)} in size here.")
        return math.copysign(INFINITE, value)
    if not match or not re.fullmatch(r";?|[#%].*", text[match.end() :]):
        written = quote(f"{name}={text}")
        draft.warn(f"XPPAUT reads only a value's leading number, so {written} gives {exact(value)}.")
    return checked_number(value, quote(name))


def start_of(name: str, text: str, draft: ModelDraft) -> float:
    """Return the value of `x(0)=…`, which is 0 unless it begins with a number that XPPAUT can delimit."""
    packed = "".join(_RANGE.sub("", text).split())
    if re.match(r"-[\d.]", text) or re.match(rf"{NUMBER}($|[-+*/^,)])", packed):
        return value_of(f"{name}(0)", packed, draft)
    if not re.fullmatch(r"[-+]?[0.]+([;#%].*)?", packed):
        written = quote(f"{name}(0)={text}")
        draft.warn(
            f"XPPAUT starts {written} at 0. It needs a plain number straight after the =, and no more."
        )
    return 0.0
