"""Random scenes with every kind of actor at once, to find out whether they get past each other."""
