"""How the shipped codebooks are made: `python -m focuss_core.imaging.codec.training`."""
