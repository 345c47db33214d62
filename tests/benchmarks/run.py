"""Times the engine beside other tools, and fails if it is wrong or not fast enough: `make bench`.

To add a row, write a function that returns a `Race`, and list it in `RACES`.
"""

import os
import sys

import one_orbit
import orbit_diagram
from race import Race, seconds

RACES = [one_orbit.race, orbit_diagram.race, orbit_diagram.race_tuned]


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
    if hasattr(os, "sched_setaffinity"):  # the rivals use one core, and the long analyses would use all
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    else:
        print("This system cannot hold a process to one core, so the orbit diagram uses all of them.")
    results = [report(prepare()) for prepare in RACES]
    sys.exit(0 if all(results) else 1)
