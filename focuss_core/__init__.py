"""Sparse recovery by FOCUSS: measures, solvers, subset selection, dictionary learning and image coding.

Signals and atoms are columns. The public names are listed in ``__init__.pyi`` and load on first use.
"""

import lazy_loader

from .forwarding import Forwarder
from .moved import MOVED

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
Forwarder(MOVED).install()
