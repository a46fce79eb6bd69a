version: 1
description: People who are walking ahead of the robot stop dead.
map: encounter_corridor
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 1
        start: {rect: [3.6, -0.9, 4.2, -0.7]}
        goals: [{rect: [18, -1.2, 19, 1.2]}]
        speed: {mean: 1.2, sd: 0.1}
        attention: {ahead: 1}
        when:
          {actor: robot, meet: [6, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: {min: 6, max: 9}}
      - count: 1
        start: {rect: [6.6, 0.7, 7.2, 0.9]}
        goals: [{rect: [18, -1.2, 19, 1.2]}]
        speed: {mean: 1.2, sd: 0.1}
        attention: {ahead: 1}
        when:
          {actor: robot, meet: [9, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: {min: 6, max: 9}}
      - count: 2
        start: {rect: [9, -1, 10.4, -0.2]}
        goals: [{rect: [18, -1.2, 19, 1.2]}]
        speed: {mean: 1.2, sd: 0.1}
        party: 2
        attention: {ahead: 1}
        when:
          {actor: robot, meet: [12, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: {min: 6, max: 9}}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
