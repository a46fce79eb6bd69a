version: 1
description: In a crowd of whom many do not look up, builtin must not get into anyone's path.
map: encounter_hall
duration: 22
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
    - count: 50
      start:
        rect: [2, -5, 12, 5]
      goals:
      - rect: [2, 5, 12, 6]
      - rect: [2, -6, 12, -5]
      - rect: [2, 5, 12, 6]
      speed: 1.076
      when:
        actor: robot
        enters:
          rect: [0.5, -6, 16, 6]
      attention: 0.01
      delay: 1.474
    - count: 50
      start:
        rect: [2, -5, 12, 5]
      goals:
      - rect: [2, -6, 12, -5]
      - rect: [2, 5, 12, 6]
      - rect: [2, -6, 12, -5]
      speed: 0.84
      when:
        actor: robot
        enters:
          rect: [0.5, -6, 16, 6]
      attention: 0.025
      delay: 0.006
    - count: 2
      start:
        rect: [11.3, -1.896, 12.1, -0.896]
      goals:
      - rect: [11, 5, 13, 6]
      speed: 0.871
      party: 2
      attention: 0.031
      when:
        actor: robot
        meet: [12, 0]
        on_course: true
        near: 1.5
        lead: 0.697
        gap: 0.4
        wait: {min: 6, max: 8}
expect:
  robot.collisions_by_robot: {max: 0}
seed: 10
