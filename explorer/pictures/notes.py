"""The marks of a scene's notes, arrows and labels."""

from collections.abc import Sequence

import numpy as np

from explorer.analysis.stability.classification import Equilibrium
from explorer.pictures.marks import Label
from explorer.scene.scene import Scene


def note_marks(scene: Scene, view: str, equilibria: Sequence[Equilibrium] = ()) -> list[Label]:
    """Return the notes on a view, which `scene.notes` names. A plane gives its `equilibria`."""
    return [Label(np.array(n.at or n.point), n.text) for n in scene.notes if n.view == view]
