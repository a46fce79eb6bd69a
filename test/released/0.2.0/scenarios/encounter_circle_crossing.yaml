version: 1
description: People on a circle all cross to its far side, as the robot does.
map: encounter_hall
duration: 600
actors:
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin, give_up_after: 45}
  people:
    type: crowd
    groups:
      - count: 1
        start: {circle: [7.5, -3, 0.3]}
        goals: [[8.8, 4.4]]
        speed: {mean: 1.0, sd: 0.1}
        delay: {min: 0, max: 0.3}
        attention: 0
        when: {actor: robot, meet: [8, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25}
      - count: 1
        start: {circle: [9.5, 2.6, 0.3]}
        goals: [[5.8, -3.9]]
        speed: {mean: 1.0, sd: 0.1}
        delay: {min: 0.4, max: 0.7}
        attention: 0
        when: {actor: robot, meet: [8, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25}
      - count: 1
        start: {circle: [10.6, -1.5, 0.3]}
        goals: [[4.1, 2.2]]
        speed: {mean: 1.0, sd: 0.1}
        delay: {min: 0.8, max: 1.1}
        attention: 0
        when: {actor: robot, meet: [8, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25}
      - count: 1
        start: {circle: [10.8, 1, 0.3]}
        goals: [[3.8, -1.5]]
        speed: {mean: 1.0, sd: 0.1}
        delay: {min: 1.2, max: 1.5}
        attention: 0
        when: {actor: robot, meet: [8, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25}
      - count: 1
        start: {circle: [9.5, -2.6, 0.3]}
        goals: [[5.8, 3.9]]
        speed: {mean: 1.0, sd: 0.1}
        delay: {min: 1.6, max: 1.9}
        attention: 0
        when: {actor: robot, meet: [8, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25}
      - count: 1
        start: {circle: [7.5, 3, 0.3]}
        goals: [[8.8, -4.4]]
        speed: {mean: 1.0, sd: 0.1}
        delay: {min: 2, max: 2.3}
        attention: 0
        when: {actor: robot, meet: [8, 0], on_course: true, near: 1.5, lead: 0.7, gap: 0.25}
twins: [people]
expect:
  people.missed_meetings: {max: 0, premise: true}
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
