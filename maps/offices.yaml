# One floor of 44 x 24 m: sixteen offices round a ring corridor, with a lecture hall, a canteen and
# two meeting rooms inside it. The main door (2 m) is in the south wall at x = 22, and fire doors
# (1.2 m) are in the west and east walls at y = 12.
image: offices.pgm
mode: trinary
resolution: 0.1
origin: [0.0, 0.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
