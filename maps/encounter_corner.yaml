# A corridor 2 m wide along the x axis, which turns left at x = 8.
image: encounter_corner.pgm
mode: trinary
resolution: 0.1
origin: [-1.2, -1.2, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
