"""Kreutz-Delgado, Murray, Rao, Engan, Lee & Sejnowski 2003."""
