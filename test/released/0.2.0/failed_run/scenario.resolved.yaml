version: 1
description: Two people stroll down a corridor ahead of the robot, and do not look
  back.
map: map.resolved.yaml
allow_unknown: false
terrain: null
modules: ../examples
seed: 1
dt: 0.05
duration: 9.0
obstacles: []
events: []
expect:
  robot.reached_goal: {equals: true}
  robot.collisions: {max: 0.0}
  robot.min_distance_to_person: {min: 0.45}
twins: []
actors:
  robot:
    odometry: {drift: 0.0, heading_drift: null, turn_drift: null}
    scan:
      pose: [0.0, 0.0, 0.0]
      field_of_view: 6.283185307179586
      beams: 360
      range: 12.0
      min_range: 0.05
      rate: null
      noise: 0.0
      dropout: 0.0
      legs: false
      frame: null
    extra_scans: {}
    detector: null
    map_to_odom: true
    base_frame: base_link
    static_tf: true
    type: robot
    start: [0.0, 0.0, 0.0]
    preset: null
    goal: [14.0, 0.0]
    goals: []
    goal_tolerance: 0.25
    goal_yaw_tolerance: 0.25
    controller: controllers:reckless
    control_every: 1
    drive: differential
    min_turn_radius: null
    radius: 0.25
    footprint: null
    max_speed: 1.5
    max_reverse_speed: null
    max_turn_rate: 2.0
    max_acceleration: 2.0
    max_deceleration: null
    max_turn_acceleration: 6.0
    latency: 0.0
    cmd_type: auto
    cmd_timeout: 0.5
    lockstep: {trigger: message, timeout: 10.0, start_timeout: null}
    stack: null
    stack_timeout: null
    prefixed: true
    goal_topic: null
    give_up_after: null
  people:
    type: crowd
    groups:
    - count: 2
      start:
        rect: [3.0, -0.2, 6.0, 0.2]
      goals:
      - rect: [18.0, -1.2, 19.0, 1.2]
        circle: null
        polygon: null
        points: null
        wait: null
        queue: null
        gather: false
      loop: false
      wander: false
      stay: false
      wait: {mean: 0.0, sd: 0.0, min: null, max: null}
      delay: {mean: 0.0, sd: 0.0, min: null, max: null}
      rate: null
      until: null
      speed: {mean: 0.7, sd: 0.05, min: null, max: null}
      radius: 0.2
      goal_radius: 0.5
      party: 1
      leader: false
      follow: null
      flee: null
      ignore_robot: true
      attention: {late: 0.0, ahead: 0.0, never: 0.0, distance: 0.8, field_of_view: 2.1}
      curious: null
      wary: null
      when: null
    behaviours: {flow_field: 1.0, line_of_sight: true, cohesion: 1.0, alignment: 1.0,
      separation: 1.0, anticipation: 1.0, feelers: 1.0, following: 1.0, fleeing: 1.0,
      keeping_up: 1.0, meandering: 1.0, time_gap: 1.0, right_of_way: true, detours: true}
    terrain: []
    terrain_cost: 10.0
    emergency: null
    acceleration: 2.5
    turn_rate: 4.0
    stuck_after: 60.0
    field_memory: 512.0
    threads: 1
