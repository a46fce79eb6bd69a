version: 1
description: Commuters, parties and strollers share a hall, and one of its two doors closes.
map: crowd_hall
duration: 90
actors:
  people:
    type: crowd
    terrain:
      - {region: {circle: [7, 8, 1.8]}, cost: 4}   # a wet floor
    groups:
      - count: 40                                  # a trainload
        start: {rect: [0.5, 1, 4, 15]}
        goals: [{rect: [29, 2, 29.8, 14]}]
      - rate: 0.5                                  # pairs who come the other way
        until: 45
        party: 2
        start: {rect: [27, 2, 29, 14]}
        goals: [{rect: [0.2, 2, 1, 14]}]
        speed: {mean: 1.15, sd: 0.1}
      - count: 6                                   # a guided tour
        party: 6
        leader: true
        start: {rect: [20, 10, 26, 15]}
        goals: [[23, 3], [11, 3], [11, 13], [26, 13]]
        wait: 5
        speed: 1.0
events:
  - {at: 30, block: {rect: [14.8, 10, 15.2, 12.4]}}
expect:
  people.stuck: 0
  people.present: 0
