"""Why an orbit ends: as the steppers' code, and as the word that results give."""

from enum import IntEnum
from typing import Literal, TypeAlias

Reason: TypeAlias = Literal["time", "extinct", "blow-up", "undefined", "limit"]


class Stop(IntEnum):
    """Why a lane stopped. A value of `TERMINAL_EVENT + k` means that it reached terminal event k."""

    RUNNING = 0
    TIME = 1
    LIMIT = 2
    STALLED = 3  # the steps became too short to advance the time: a singularity
    OVERFLOW = 4
    UNDEFINED = 5
    SWITCH = 6  # the other stepper, explicit or implicit, would do better
    TERMINAL_EVENT = 7
