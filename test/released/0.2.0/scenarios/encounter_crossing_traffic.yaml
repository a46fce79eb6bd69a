version: 1
description: The robot has to get across a steady stream of people.
map: encounter_hall
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 24
        start: {rect: [6.5, -4, 9.5, -3]}
        goals: [{rect: [6.5, 5, 9.5, 6]}]
        speed: {mean: 1.2, sd: 0.15}
        rate: 1.2
        when: {actor: robot, enters: {rect: [5, -6, 16, 6]}, lead: 3}
      # Those at its edges do not look.
      - count: 4
        start: {rect: [5.3, -4.6, 5.7, -2]}
        goals: [{rect: [4.5, 5, 6.5, 6]}]
        speed: {mean: 1.1, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [5.5, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25, headway: 0.8}
      # These are so far on that they do not take a robot that waits in the stream to be yielding.
      - count: 4
        start: {rect: [12.1, -4.6, 12.5, -2]}
        goals: [{rect: [11.3, 5, 13.3, 6]}]
        speed: {mean: 1.1, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [12.3, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25, headway: 0.8}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
