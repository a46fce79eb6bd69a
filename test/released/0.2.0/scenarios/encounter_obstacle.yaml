version: 1
description: Pallets that are not on the map narrow the way, and people come through the gaps.
map: encounter_gallery
duration: 600
obstacles: [{rect: [4.6, -0.2, 5.4, 2.2]}, {rect: [9.6, -2.2, 10.4, 0.2]}]
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 2
        start: {rect: [8, -1.8, 9, -0.4]}
        goals: [{rect: [-1, -2.2, -0.4, 2.2]}]
        speed: {mean: 0.9, sd: 0.1}
        attention: 0
        when: {actor: robot, meet: [5, -1], on_course: true, near: 1.5, headway: 1.5}
      - count: 2
        start: {rect: [12.5, 0.4, 13.5, 1.8]}
        goals: [{rect: [-1, -2.2, -0.4, 2.2]}]
        speed: {mean: 1.1, sd: 0.1}
        when: {actor: robot, enters: {rect: [8, -2.2, 25, 2.2]}}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
