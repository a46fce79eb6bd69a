description: Nav2 drives through its own depot, while 40 people walk to its far end and back.
map: package://nav2_bringup/maps/depot.yaml
duration: 180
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
        goals: [{rect: [20.5, -7, 22, 2]}, {rect: [-6.5, -7, -5.5, 7]}]
        delay: {min: 0, max: 8}
expect:
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
