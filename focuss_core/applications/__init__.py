"""Forward models of the places where FOCUSS is used, each with the rivals that people use there."""
