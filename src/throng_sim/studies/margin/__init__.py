"""How much of one thing a controller can take."""
