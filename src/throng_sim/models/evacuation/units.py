"""The sizes that the automaton is built on."""

CELL = 0.4
"""Metres. A cell holds one person."""
STEP = 0.3
"""Seconds."""
FULL_SPEED = CELL / STEP
"""Metres a second: a cell every step."""
BODY = 0.14
"""Metres: the radius that is kept clear of walls and of others. Two people who follow each other
round a corner of the lattice come within CELL / sqrt(2), so no larger disc would do."""
WIDEST_THROAT = 5.0
"""Metres. In anything wider, a lane more or less matters little."""
