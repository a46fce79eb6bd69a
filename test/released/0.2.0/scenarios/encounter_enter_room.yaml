version: 1
description: Two people turn into a room just ahead of the robot, and stop in the doorway.
map: encounter_offices
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 2
        start: {rect: [7.4, 1.4, 8.4, 2.4]}
        goals: [{rect: [12, 2, 15, 3]}]
        speed: {mean: 1.2, sd: 0.1}
        party: 2
        attention: 0
        when:
          {actor: robot, meet: [8.8, 0], on_course: true, near: 1.5, lead: 1, gap: 0.6, wait: {min: 8, max: 10}}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
