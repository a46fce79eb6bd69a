version: 1
description: People cross from both sides where two corridors meet, out of sight until then.
map: encounter_junction
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 3
        start: {rect: [6.3, -4, 6.7, -2]}
        goals: [{rect: [5.8, 5, 8.2, 6]}]
        speed: {mean: 1.1, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [6.5, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25, headway: 0.8}
      - count: 3
        start: {rect: [7.5, 2, 7.9, 4]}
        goals: [{rect: [5.8, -6, 8.2, -5]}]
        speed: {mean: 1.1, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [7.7, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25, headway: 0.8}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
