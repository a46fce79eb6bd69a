version: 1
description: Joggers overtake the robot, cut in ahead of it and drop to a stroll.
map: encounter_gallery
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 2
        start: {rect: [0.8, 1, 1.7, 2]}
        goals: [{rect: [24, -2.2, 25, 2.2]}]
        speed: {mean: 2.4, sd: 0.1}
        party: 2
        attention: {ahead: 1}
        when:
          {actor: robot, meet: [8, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: 10, stroll: 0.2}
      - count: 2
        start: {rect: [2.8, -2, 3.7, -1]}
        goals: [{rect: [24, -2.2, 25, 2.2]}]
        speed: {mean: 2.4, sd: 0.1}
        party: 2
        attention: {ahead: 1}
        when:
          {actor: robot, meet: [12, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: 10, stroll: 0.2}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
