version: 1
description: People cross the robot's way in single file, from the right and then from the left.
map: encounter_hall
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 3
        start: {rect: [5.8, -4, 6.2, -2.2]}
        goals: [{rect: [5, 5, 7, 6]}]
        speed: {mean: 1.1, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [6, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25, headway: 0.8}
      - count: 3
        start: {rect: [10.3, 2.2, 10.7, 4]}
        goals: [{rect: [9.5, -6, 11.5, -5]}]
        speed: {mean: 1.1, sd: 0.1}
        attention: 0
        delay: {min: 0, max: 0.2}
        when:
          {actor: robot, meet: [10.5, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25, headway: 0.8}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
