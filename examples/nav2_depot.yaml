description: Nav2 drives through its own depot, in which 40 people wander.
map: package://nav2_bringup/maps/depot.yaml
duration: 60
actors:
  robot:
    type: robot
    stack: nav2
    start: [-4, 0, 0]
    goals: [[0, -1.5], [3, 4.5, 1.57]]
    radius: 0.22
    max_speed: 0.5
    odometry: {drift: 0.02}
  people:
    type: crowd
    groups:
      - count: 40
        start: {rect: [-6, -7, 6, 7]}
        goals: [{rect: [-6, -7, 22, 7]}]
        wander: true
expect:
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
