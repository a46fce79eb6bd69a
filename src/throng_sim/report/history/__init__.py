"""What is kept of a run, in bounded memory. The page and the pictures are drawn from it.

history.py      `History`, which takes each tick and holds the parts below
samples.py      everyone's records at evenly spaced ticks
packed_grid.py  the map of each sample, compressed
robot_track.py  a robot's speed and gap at every tick, and who is near it
map_patches.py  the map's picture, and its changes
sketches.py     routes, goals and scans
"""
