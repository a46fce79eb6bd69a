# The published collision at 1 mm to the unit of length and 0.05 s to the step.
# Add `--set actors.west.phantom=true` for the control, in which neither sees the other.
version: 1
description: Two flocks of 95 meet head on and pass through each other.
dt: 0.05
duration: 14
actors:
  west: &flock
    type: flock
    formation: {columns: 10, spacing: 0.5, jitter: 0.001}
    start: [-4.0, 0.2]
    heading: 0
    speed: 1.0
    turn_rate: 2.0944
    steering: 0.012
    response_time: 0.05
  east:
    <<: *flock
    start: [4.0, -0.2]
    heading: 3.14159265
