description: Two robots, each with a Nav2 under its own name, swap the sides of a hall.
map: encounter_hall
duration: 90
actors:
  red: {type: robot, stack: nav2, start: [0, 1, 0], goal: [8, -1], max_speed: 0.5}
  blue:
    type: robot
    stack: nav2
    start: [8, 2, 3.14]
    goal: [0, 3]
    max_speed: 0.5
    map_to_odom: false
    odometry: {drift: 0.02}
expect:
  red.reached_goal: true
  blue.reached_goal: true
