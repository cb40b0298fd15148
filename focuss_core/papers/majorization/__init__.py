"""Kreutz-Delgado & Rao 1997."""
