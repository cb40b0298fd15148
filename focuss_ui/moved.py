"""Where each released module or name that has moved is now. Old paths keep working through this table."""

MOVED = {}
