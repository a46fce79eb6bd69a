version: 1
description: Groups stand talking in the robot's way, and are not to be driven through.
map: encounter_gallery
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 4
        start: {circle: [4, 0.9, 0.9]}
        party: 4
        stay: true
        attention: 0
      - count: 4
        start: {circle: [7.5, -0.9, 0.9]}
        party: 4
        stay: true
        attention: 0
      - count: 4
        start: {circle: [11, 0.2, 0.9]}
        party: 4
        stay: true
        attention: 0
twins: [people]
expect:
  robot.min_distance_to_person: {max: 2, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
  robot.groups_crossed: {max: 0}
