version: 1
description: The robot comes out of a room as people pass its door.
map: encounter_offices
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 4
        start: {rect: [6.8, -4.4, 7.2, -1.8]}
        goals: [{rect: [6.2, 5, 8.6, 6]}]
        speed: {mean: 1.1, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [7, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25, headway: 0.8}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
