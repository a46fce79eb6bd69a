# Two rooms, joined at (7, 0) by a doorway 1.2 m wide.
image: encounter_rooms.pgm
mode: trinary
resolution: 0.1
origin: [-1.2, -3.2, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
