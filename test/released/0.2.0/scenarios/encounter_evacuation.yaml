version: 1
description: Ninety people leave a room by the corridor that the robot is coming along.
map: encounter_wing
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [16, 0], controller: builtin, give_up_after: 45}
  people:
    type: evacuation
    count: 90
    start: {rect: [11, -4, 18, 4]}
    exits: {west: {rect: [-3, -1.5, -2.6, 1.5]}}
    when: {actor: robot, within: 5}
twins: [people]
expect:
  people.missed_cues: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
