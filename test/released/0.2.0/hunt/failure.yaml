version: 1
description: 'At 4.2 s, at (5.8, 0.0), the robot drove into person 1 of ''people'' at 1.50 m/s; they were
  ahead of it, walking at 0.7 m/s (robot.collisions: expected at most 0, got 2 by t = 8 s).'
map: encounter_corridor
duration: 8
actors:
  robot:
    type: robot
    start: [0, 0, 0]
    goal: [14, 0]
    max_speed: 1.5
    controller: controllers:reckless
  people:
    type: crowd
    groups:
    - count: 2
      start:
        rect: [3, -0.2, 6, 0.2]
      goals:
      - rect: [18, -1.2, 19, 1.2]
      speed: {mean: 0.7, sd: 0.05}
      ignore_robot: true
expect:
  robot.collisions: {max: 0}
modules: ../examples
