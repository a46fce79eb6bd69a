description: A robot passes a queue and a conversation, is cut off by someone, and draws onlookers.
duration: 60
actors:
  robot: {type: robot, controller: builtin, start: [0, 0], goal: [20, 0]}
  people:
    type: crowd
    groups:
      - count: 7                    # line up at a counter
        start: {rect: [-1, 1.5, 3, 4]}
        goals: [{points: [[8, 3.5]], queue: [4, 3.5], wait: 4}, [13, 4.5]]
      - count: 5                    # stand and talk
        party: 5
        start: {circle: [5, -2.5, 1]}
        stay: true
      - start: [12, -2.4]           # goes round them
        delay: 5
        goals: [[-3, -2.4]]
      - start: [10, -4]             # crosses without looking, just ahead of the robot
        goals: [[10, 4.5]]
        attention: 0
        when: {actor: robot, meet: [10, 0], on_course: true, lead: 1}
      - count: 3                    # come to look at it
        start: {rect: [15, 2, 18, 3]}
        stay: true
        curious: {within: 6}
expect:
  people.missed_meetings: {max: 0}
  robot.collisions: {max: 0}
