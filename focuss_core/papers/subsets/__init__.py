"""Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003."""
