version: 1
description: 400 people leave a floor of offices, and one of its three exits is lost on the way.
map: offices
duration: 300
actors:
  drill:
    type: evacuation
    exits:
      main: {rect: [21, 0, 23, 0.3]}
      west: {rect: [0, 11.4, 0.3, 12.6]}
      east: {rect: [43.7, 11.4, 44, 12.6]}
    exit_choice: queue
    alarm: 2
    delay: {min: 0, max: 15}
    speed: {mean: 1.25, sd: 0.15}
    groups:
      - {count: 150, start: {rect: [2.7, 7.4, 17.8, 16.6]}, delay: {mean: 5, sd: 2}}  # lecture hall
      - {count: 80, start: {rect: [20.4, 7.4, 31, 16.6]}}  # canteen
      - {count: 40, start: {rect: [31.2, 7.4, 41.3, 16.6]}}  # meeting rooms
      - {count: 60, start: {rect: [0, 0, 44, 5]}}  # offices to the south
      - {count: 64, start: {rect: [0, 19, 44, 24]}}  # and to the north
      - {count: 6, start: {rect: [24, 0, 34, 5]}, speed: 0.6, exit: main}  # visitors
events:
  - {at: 40, block: {rect: [43.7, 11.4, 44, 12.6]}}
expect:
  drill.evacuated: 400
  drill.trapped: 0
