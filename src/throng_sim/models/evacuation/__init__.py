"""Evacuation by the floor-field cellular automaton (Burstedde et al. 2001; Kirchner et al. 2002)."""
