# A corridor 3 m wide along the x axis, which opens at x = 10 into a room of 8 by 8 m.
image: encounter_wing.pgm
mode: trinary
resolution: 0.1
origin: [-3.2, -4.2, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
