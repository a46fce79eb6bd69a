# A hallway 1.6 m wide along the x axis, from x = -1 to 19.
# The unknown above it is for Nav2's NavFn, which gives up after a number of steps set by the map's area.
image: encounter_hallway.pgm
mode: trinary
resolution: 0.1
origin: [-1.2, -1.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
