"""Rao & Kreutz-Delgado 1999."""
