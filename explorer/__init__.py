"""Phase Explorer: orbits, equilibria, bifurcations and chaos of flows and maps.

The names in `__all__`, and `explorer.cli.main`, are the public API. Everything else is internal.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from explorer.api.public import *  # noqa: F403
else:
    # The API is imported at its first use, which lets the app show itself before SymPy and Numba have loaded.
    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            from explorer.api import public

            if name in (*public.__all__, "__all__"):
                return getattr(public, name)
        raise AttributeError(f"module 'explorer' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted([*globals(), *__getattr__("__all__")])
