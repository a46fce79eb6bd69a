version: 1
description: People push into the lift before the robot is out of it.
map: encounter_lobby
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 3
        start: {rect: [4.2, -0.8, 5.6, 0.8]}
        goals: [{rect: [-1, -1.5, -0.4, 1.5]}]
        speed: {mean: 0.9, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [3.4, 0], on_course: true, near: 1.5, lead: 0.5, gap: 0.3, headway: 1.2}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
