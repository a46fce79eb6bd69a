version: 1
description: The robot catches up with slow walkers in a corridor.
map: encounter_corridor
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 1
        start: {rect: [4.4, 0.7, 5, 0.9]}
        goals: [{rect: [18, -1.2, 19, 1.2]}]
        speed: {mean: 0.7, sd: 0.05}
        attention: 0
        when:
          {actor: robot, meet: [6, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: 8, stroll: 0.3}
      - count: 2
        start: {rect: [8.4, -1, 9.8, -0.2]}
        goals: [{rect: [18, -1.2, 19, 1.2]}]
        speed: {mean: 0.7, sd: 0.05}
        party: 2
        attention: 0
        when:
          {actor: robot, meet: [10.5, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: 8, stroll: 0.3}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
