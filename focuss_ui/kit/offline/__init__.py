"""A section as a page of HTML that needs no server, made from its transcript."""
