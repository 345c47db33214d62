"""A model's statements with the names that a book would print."""

from collections.abc import Iterable, Iterator
from unicodedata import normalize

from explorer.models.language.syntax import Call, Name, Statement, renamed
from explorer.models.model import Model
from explorer.models.names import primed


def _defined(statement: Statement) -> str:
    """Return the name of the function that a statement defines, if it does."""
    return statement.left.name if isinstance(statement.left, Call) else ""


def as_printed(statements: Iterable[Statement], model: Model) -> Iterator[Statement]:
    """Yield x'' = … for x_t' = …, with no line x' = x_t before it, and a drive's numbers by their aliases."""
    aliases = {p.name: p.alias for p in model.parameters if p.alias}
    aliases |= {v.name: normalize("NFKC", v.alias).replace("′", "'") for v in model.own.variables if v.alias}
    driven = {_defined(statement) for statement in model.statements} & {p.name for p in model.parameters}
    # Only in a drive's own formula does a driven parameter stand for its slider, whose alias ends in 0.
    elsewhere = {name: alias for name, alias in aliases.items() if not (name in driven and alias[-1] == "0")}
    for statement in statements:
        left = renamed(statement.left, elsewhere)
        right = renamed(statement.right, aliases if _defined(statement) in driven else elsewhere)
        if statement.is_rate and isinstance(left, Name):
            left = Name(f"{left.name}'")
        if not (
            isinstance(left, Name) and isinstance(right, Name) and primed(left.name) == primed(right.name)
        ):
            yield Statement(left, right)
