"""Upload controls. Each draws itself, says what it understood, and returns None until it has a usable result.

`key` names the place where a visitor's upload is kept, so two pages with one key share it. A result's arrays
are read-only, and its `digest` changes whenever they do. Its names are the visitor's text: escape them.
"""

from .images import Photo, image
from .signal_tables import Signals, signals
from .slots import File, has, raw
from .systems import Equations, regression, system

__all__ = ["Equations", "File", "Photo", "Signals", "has", "image", "raw", "regression", "signals", "system"]
