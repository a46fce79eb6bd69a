version: 1
description: People step out from behind shelves, and stand in the aisle to look for something.
map: encounter_aisle
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 2
        start: {rect: [5.6, -2.8, 6.4, -1.7]}
        goals: [{rect: [5.4, 3, 6.6, 4]}]
        speed: {mean: 1.0, sd: 0.1}
        party: 2
        leader: true
        attention: 0
        when:
          {actor: robot, meet: [6, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: {min: 5, max: 7}}
      - count: 2
        start: {rect: [10.1, 1.7, 10.9, 2.8]}
        goals: [{rect: [9.9, -4, 11.1, -3]}]
        speed: {mean: 1.0, sd: 0.1}
        party: 2
        leader: true
        attention: 0
        when:
          {actor: robot, meet: [10.5, 0], on_course: true, near: 1.5, lead: 1, gap: 0.4, wait: {min: 5, max: 7}}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
