version: 1
description: Robots with 0.1 s of latency, under fleet_node.py, track a convoy and a swarm round two pallets.
duration: 15
obstacles: [{rect: [4, -1, 5, 1]}, {rect: [2, -7, 3, -5]}]
actors:
  carts: {type: convoy, count: 3, start: [0, 0], goal: [9, 0]}
  swarm:
    type: swarm
    start: {points: [[0, -6], [-1, -5], [-1, -7]]}
    goal: [6, -6]
    radius: 0.35            # a rover's 0.2 m, and 0.15 m for its error
    acceleration: 1
    set_points: true
  # The robots drive 12 m north of their set-points. In the same place, the convoy and the swarm
  # would keep clear of them, as they do of everyone.
  cart_0: &cart {type: robot, start: [1.91, 11.4, -0.31], latency: 0.1, max_speed: 1.5, max_turn_rate: 3, cmd_type: twist_stamped}
  cart_1: {<<: *cart, start: [0.95, 11.7, -0.31]}
  cart_2: {<<: *cart, start: [0, 12, -0.31]}
  rover_0: &rover {<<: *cart, start: [0, 6], drive: omnidirectional, radius: 0.2}
  rover_1: {<<: *rover, start: [-1, 7]}
  rover_2: {<<: *rover, start: [-1, 5]}
expect:
  carts/leader.arrived: true
  swarm.distance_to_goal: {max: 0.3}
