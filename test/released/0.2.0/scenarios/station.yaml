version: 1
description: A station in the rush hour, with every kind of actor. After 30 s the alarm sounds.
map: station
duration: 66
actors:
  commuters:
    type: crowd
    groups:
      - count: 30 # off the train, to the street
        start: {rect: [5, 17.6, 22, 21.4]}
        goals: [{rect: [18, 0, 22, 0.6]}]
      - count: 14 # in twos, from the street to the train
        party: 2
        start: {rect: [16, 1, 24, 5]}
        goals: [{rect: [31, 21.4, 33, 22]}]
      - rate: 0.7 # passing through, west to east
        until: 30
        start: {rect: [0.3, 11.3, 1.5, 13.7]}
        goals: [{rect: [39.4, 10, 40, 13]}]
      - rate: 0.6 # east to the train
        until: 30
        start: {rect: [38.5, 10.3, 39.7, 12.7]}
        goals: [{rect: [7, 21.4, 9, 22]}]
  carts: {type: convoy, count: 4, start: [38.5, 20.5], goal: [1.5, 15.3], speed: 1.0, radius: 0.3, gap: 1.1}
  cleaners: {type: swarm, count: 12, start: {rect: [29, 6.5, 38, 9]}, goal: [12.5, 1.5], radius: 0.12}
  pigeons: {type: flock, count: 24, start: {circle: [17, 14, 1.5]}, heading: 0}
  robot: {type: robot, start: [3, 9.5, 0], goal: [36.8, 3.8], controller: builtin, radius: 0.3}
  waiting:
    type: evacuation
    alarm: 30
    delay: {min: 0, max: 5}
    groups:
      - {count: 45, start: {rect: [0.5, 0.5, 9.5, 7.5]}}
      - {count: 10, start: {rect: [28.5, 2.3, 33.5, 5]}}
    exits:
      south: {rect: [18, 0, 22, 0.4]}
      west: {rect: [0, 11, 0.4, 14]}
      east: {rect: [39.6, 10, 40, 13]}
