"""Each paper's claims beside our measurement, a folder a paper."""
