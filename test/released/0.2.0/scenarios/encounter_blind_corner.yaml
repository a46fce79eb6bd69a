version: 1
description: People come round a corner just as the robot gets there.
map: encounter_corner
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [8, 8], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 2
        start: {rect: [7.3, 2, 8, 3.5]}
        goals: [{rect: [-1, -1, -0.4, 1]}]
        speed: {mean: 0.9, sd: 0.05}
        attention: 0
        delay: {min: 0, max: 0.2}
        when: {actor: robot, meet: [6.3, 0.3], on_course: true, near: 1.5, headway: 1.2}
      - count: 1
        start: {rect: [7.6, 6.5, 8.4, 7]}
        goals: [{rect: [-1, -1, -0.4, 1]}]
        speed: {mean: 0.9, sd: 0.05}
        attention: 0
        when: {actor: robot, meet: [7.7, 4], on_course: true, near: 1.5}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
