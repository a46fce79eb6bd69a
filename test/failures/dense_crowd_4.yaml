version: 1
description: In a crowd of whom many do not look up, builtin must not get into anyone's path.
map: encounter_hall
duration: 20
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
      speed: 1.229
      when:
        actor: robot
        enters:
          rect: [0.5, -6, 16, 6]
      attention: 0.925
      delay: 1.958
    - count: 50
      start:
        rect: [2, -5, 12, 5]
      goals:
      - rect: [2, -6, 12, -5]
      - rect: [2, 5, 12, 6]
      - rect: [2, -6, 12, -5]
      speed: 1.552
      when:
        actor: robot
        enters:
          rect: [0.5, -6, 16, 6]
      attention: 0.086
      delay: 0.454
    - count: 2
      start:
        rect: [12.662, -3.677, 13.462, -2.677]
      goals:
      - rect: [11, 5, 13, 6]
      speed: 0.601
      party: 2
      attention: 0.885
      when:
        actor: robot
        meet: [12, 0]
        on_course: true
        near: 1.5
        lead: 1.313
        gap: 0.4
        wait: {min: 6, max: 8}
expect:
  robot.collisions_by_robot: {max: 0}
seed: 4
