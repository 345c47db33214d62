"""Times the engine beside other tools, and fails if it is wrong or not fast enough: `make bench`.

To add a row, write a function that returns a `Race`, and list it in `RACES`.
"""

import sys

import one_orbit
from race import Race, seconds

RACES = [one_orbit.race]


def report(race: Race) -> bool:
    """Print a race's row, and say whether it met its target."""
    ours, theirs = seconds(race.ours, race.theirs)
    ratio = theirs / ours
    verdict = "ok" if race.agreed and ratio >= race.target else "TOO SLOW" if race.agreed else "WRONG ANSWER"
    print(race.work)
    print(f"  Phase Explorer {1e3 * ours:.3g} ms, {race.rival} {1e3 * theirs:.3g} ms")
    print(f"  {race.evidence}")
    print(f"  {ratio:.1f} times as fast, and the target is {race.target}: {verdict}", flush=True)
    return verdict == "ok"


if __name__ == "__main__":
    results = [report(prepare()) for prepare in RACES]
    sys.exit(0 if all(results) else 1)
