"""Users' tables and images, as arrays."""

from .images import read_image
from .contents import Table
from .tables import read_table

__all__ = ["Table", "read_image", "read_table"]
