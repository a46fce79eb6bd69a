version: 1
description: Two people stroll down a corridor ahead of the robot, and do not look back.
map: encounter_corridor
duration: 60
actors:
  robot:
    type: robot
    start: [0, 0, 0]
    goal: [14, 0]
    max_speed: 1.5
    controller: controllers:careful
  people:
    type: crowd
    groups:
      - count: 2
        start: {rect: [3, -0.2, 6, 0.2]}
        goals: [{rect: [18, -1.2, 19, 1.2]}]
        speed: {mean: 0.7, sd: 0.05}
        ignore_robot: true
expect:
  robot.reached_goal: true
  robot.collisions: {max: 0}
  robot.min_distance_to_person: {min: 0.45}
