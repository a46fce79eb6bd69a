description: Two people cross the way of a robot whose commands take 0.2 s to reach its wheels.
dt: 0.1
duration: 12
actors:
  robot:
    type: robot
    start: [0, 0, 0]
    goal: [7, 0]
    controller: flawed_controllers:careful
    latency: 0.2
    max_deceleration: 1.5
  people:
    type: crowd
    groups:
      - {start: [4, 5], goals: [[4, -5]]}
      - {start: [7, -5], goals: [[4, 5]]}
expect:
  robot.collisions_by_robot: {max: 0}
