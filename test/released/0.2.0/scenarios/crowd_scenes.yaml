# After the scenes of Ávila Moré, Al-Hadithi and Cadix Martín, "Modelling pedestrian behaviour
# using swarm techniques", IEEE Latin America Transactions.
version: 1
description: Two parties meet at a corner, and a third steps aside for a moving obstacle.
map: crowd_scenes
duration: 40
actors:
  people:
    type: crowd
    groups:
      - {count: 5, party: 5, speed: 1.2, start: {rect: [0.5, 7.5, 3.5, 10.5]}, goals: [[14, 21]]}
      - {count: 5, party: 5, speed: 1.2, start: {rect: [12.5, 18.5, 15.5, 21.5]}, goals: [[1, 9]]}
      - {count: 6, party: 6, speed: 1.2, start: {rect: [0.5, 2, 3.5, 4.6]}, goals: [[21, 3.3]]}
  cart: {type: convoy, count: 1, start: [20.5, 3.3], goal: [1.2, 3.3], radius: 0.5, speed: 1.0}
expect:
  people.arrived: 16
