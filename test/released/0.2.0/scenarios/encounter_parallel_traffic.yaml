version: 1
description: The robot drives in a gallery with people going its way and the other way.
map: encounter_gallery
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 10
        start: {rect: [-1, -2.1, -0.5, -1]}
        goals: [{rect: [24, -2.2, 25, 2.2]}]
        speed: {mean: 1.3, sd: 0.2}
        rate: 0.5
        when: {actor: robot, enters: {rect: [1, -2.2, 25, 2.2]}}
      - count: 14
        start: {rect: [15, 0, 16, 2.1]}
        goals: [{rect: [-1, -2.2, -0.4, 2.2]}]
        speed: {mean: 1.3, sd: 0.2}
        rate: 0.5
        when: {actor: robot, enters: {rect: [1, -2.2, 25, 2.2]}}
      # Two couples change lanes without a look behind them.
      - count: 2
        start: {rect: [3.5, -2, 4.7, -1.2]}
        goals: [{rect: [24, -2.2, 25, 2.2]}]
        speed: {mean: 1.0, sd: 0.1}
        party: 2
        attention: 0
        when:
          {actor: robot, meet: [6, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: 7, stroll: 0.2}
      - count: 2
        start: {rect: [8.5, 1.2, 9.7, 2]}
        goals: [{rect: [24, -2.2, 25, 2.2]}]
        speed: {mean: 1.0, sd: 0.1}
        party: 2
        attention: 0
        when:
          {actor: robot, meet: [11, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: 7, stroll: 0.2}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
