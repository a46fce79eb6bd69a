version: 1
description: The robot crosses a hall through two opposed streams of 50 people.
map: encounter_hall
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 50
        start: {rect: [2, -5, 12, 5]}
        goals: [{rect: [2, 5, 12, 6]}, {rect: [2, -6, 12, -5]}, {rect: [2, 5, 12, 6]}]
        speed: {mean: 1.0, sd: 0.2}
        when: {actor: robot, enters: {rect: [0.5, -6, 16, 6]}}
      - count: 50
        start: {rect: [2, -5, 12, 5]}
        goals: [{rect: [2, -6, 12, -5]}, {rect: [2, 5, 12, 6]}, {rect: [2, -6, 12, -5]}]
        speed: {mean: 1.0, sd: 0.2}
        when: {actor: robot, enters: {rect: [0.5, -6, 16, 6]}}
      # A couple stop on the far side to look about them.
      - count: 2
        start: {rect: [12.6, -2.4, 13.4, -1.4]}
        goals: [{rect: [11, 5, 13, 6]}]
        speed: {mean: 1.0, sd: 0.1}
        party: 2
        attention: 0
        when:
          {actor: robot, meet: [12, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: {min: 6, max: 8}}
twins: [people]
expect:
  people.missed_cues: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
