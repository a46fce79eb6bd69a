version: 1
description: The robot and two people reach a doorway from opposite sides.
map: encounter_rooms
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 2
        start: {rect: [8, 1, 9.5, 2.2]}
        goals: [{rect: [-1, -3, -0.4, 3]}]
        speed: {mean: 0.9, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [6.6, 0], on_course: true, near: 1.5, lead: 0.5, gap: 0.3, headway: 1.2}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
