"""An image codec on learned dictionaries, and the means to measure it against others."""

from .encoder import compress
from .format.decoder import decompress

__all__ = ["compress", "decompress"]
