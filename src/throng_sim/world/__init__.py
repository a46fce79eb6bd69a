"""The grid, map files, regions, walls, neighbour search and the agent record."""
