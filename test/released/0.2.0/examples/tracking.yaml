version: 1
description: A robot under tracker_node.py keeps station a metre behind the last of two carts.
duration: 30
actors:
  carts: {type: convoy, count: 2, start: [0, 0], goal: [12, 0], speed: 0.6}
  robot: {type: robot, start: [-1.5, 0.8, 0], goal: [10, 0], goal_tolerance: 0.1}
expect:
  robot.reached_goal: true
  robot.collisions: {max: 0}
