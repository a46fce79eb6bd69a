version: 1
description: People come the other way in a hallway with barely room to pass.
map: encounter_hallway
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 1
        start: {rect: [9, -0.2, 9.6, 0.2]}
        goals: [{rect: [-1, -0.8, -0.4, 0.8]}]
        speed: {mean: 0.9, sd: 0.05}
        attention: 0
        when: {actor: robot, meet: [6, 0], on_course: true, near: 1.5}
      - count: 1
        start: {rect: [14, -0.2, 14.6, 0.2]}
        goals: [{rect: [-1, -0.8, -0.4, 0.8]}]
        speed: {mean: 0.9, sd: 0.05}
        attention: 0
        when: {actor: robot, meet: [11, 0], on_course: true, near: 1.5}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
