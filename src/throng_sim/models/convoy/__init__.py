"""A leader that walks a planned route, and followers in single file behind it."""
