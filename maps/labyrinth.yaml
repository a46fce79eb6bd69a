# The example of Makoveichuk, Zinko and Golubenko (2026), doi:10.31673/2412-9070.2026.017412
# (CC BY 4.0), with its ragged rows repaired and scaled 25 times: 25 m square, passages of 1.25 m.
# It is entered near (3.125, 0.6) and left near (16.875, 24.4).
image: labyrinth.pgm
mode: trinary
resolution: 0.05
origin: [0.0, 0.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
