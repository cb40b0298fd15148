"""The papers' figures and tables, drawn from our results: a file a paper."""
