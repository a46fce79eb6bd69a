version: 1
description: In a crowd of whom many do not look up, builtin must not get into anyone's path.
map: encounter_hall
duration: 24
actors:
  robot:
    type: robot
    start: [0, 0, 0]
    goal: [14, 0]
    controller: builtin
    give_up_after: 45
  people:
    type: crowd
    groups:
    - count: 24
      start:
        rect: [6.5, -4, 9.5, -3]
      goals:
      - rect: [6.5, 5, 9.5, 6]
      speed: 0.808
      rate: 1.2
      when:
        actor: robot
        enters:
          rect: [5, -6, 16, 6]
        lead: 3
      attention: 0.053
      delay: 1.891
    - count: 4
      start:
        rect: [4.992, -4.582, 5.392, -1.982]
      goals:
      - rect: [4.5, 5, 6.5, 6]
      speed: 2.2
      attention: 0.013
      delay: {min: 0, max: 0.2}
      when:
        actor: robot
        meet: [5.5, 0]
        on_course: true
        near: 1.5
        lead: 1.331
        gap: 0.25
        headway: 0.8
    - count: 4
      start:
        rect: [13.25, -3.766, 13.65, -1.166]
      goals:
      - rect: [11.3, 5, 13.3, 6]
      speed: 0.398
      attention: 0.004
      delay: {min: 0, max: 0.2}
      when:
        actor: robot
        meet: [12.3, 0]
        on_course: true
        near: 1.5
        lead: 1.424
        gap: 0.25
        headway: 0.8
expect:
  robot.collisions_by_robot: {max: 0}
seed: 11
