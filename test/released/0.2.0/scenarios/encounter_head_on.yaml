version: 1
description: People come straight at the robot in a corridor, one after another, without looking up.
map: encounter_corridor
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 1
        start: {rect: [8, -0.3, 8.6, 0.3]}
        goals: [{rect: [-1, -1.2, -0.4, 1.2]}]
        speed: {mean: 0.9, sd: 0.05}
        attention: 0
        when: {actor: robot, meet: [5, 0], on_course: true, near: 1.5}
      - count: 1
        start: {rect: [11.5, -0.3, 12.1, 0.3]}
        goals: [{rect: [-1, -1.2, -0.4, 1.2]}]
        speed: {mean: 0.9, sd: 0.05}
        attention: 0
        when: {actor: robot, meet: [8.5, 0], on_course: true, near: 1.5}
      - count: 1
        start: {rect: [15, -0.3, 15.6, 0.3]}
        goals: [{rect: [-1, -1.2, -0.4, 1.2]}]
        speed: {mean: 0.9, sd: 0.05}
        attention: 0
        when: {actor: robot, meet: [12, 0], on_course: true, near: 1.5}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
