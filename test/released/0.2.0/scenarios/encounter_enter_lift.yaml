version: 1
description: People come out of the lift that the robot is about to take.
map: encounter_lobby
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 3
        start: {rect: [12.6, -1, 14, 1]}
        goals: [{rect: [3.1, -4, 3.7, 4]}]
        speed: {mean: 0.9, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [11.5, 0], on_course: true, near: 1.5, lead: 0.5, gap: 0.3, headway: 1.2}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
