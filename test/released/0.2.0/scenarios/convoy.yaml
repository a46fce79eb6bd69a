version: 1
description: Five carts cross the labyrinth in single file.
map: labyrinth
duration: 120
actors:
  carts:
    type: convoy
    count: 5
    start: [3.125, 0.6]
    goal: [16.875, 24.4]
    gap: 1.0
    speed: 0.8
    radius: 0.25
