"""Small worked examples, each of one run, with all that it takes to draw them."""
