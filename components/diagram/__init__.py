"""The one-line diagram: `draw` makes a scene of a case, and the widget `diagram` shows it."""

from .scene import draw, standalone
from .sheet import Mark
from .swing import Swing
from .widget import clicked_row, diagram, selection

__all__ = ["Mark", "Swing", "clicked_row", "diagram", "draw", "selection", "standalone"]
