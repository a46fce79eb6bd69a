"""Evacuation by the floor-field automaton of Burstedde et al. and Kirchner and Schadschneider."""
