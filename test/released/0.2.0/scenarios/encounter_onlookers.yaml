version: 1
description: Curious people gather in front of the robot, and stay a while.
map: encounter_hall
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 2
        start: {rect: [7.4, 1.4, 8.6, 2.4]}
        goals: [{rect: [6, 5, 9, 6]}]
        speed: {mean: 1.2, sd: 0.1}
        party: 2
        curious: {wait: {min: 4, max: 6}}
        attention: 0
        when: {actor: robot, meet: [7, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: 3}
      - count: 4
        start: {rect: [8, -3, 11, -1.5]}
        goals: [{rect: [9, -6, 12, -5]}]
        speed: {mean: 1.3, sd: 0.1}
        curious: {within: 6, wait: {min: 6, max: 9}}
        attention: 0
        when: {actor: robot, within: 5}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
