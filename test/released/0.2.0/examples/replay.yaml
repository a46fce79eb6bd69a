description: Two people walk as passers_by.csv has them, and the robot has to get past.
map: encounter_corridor
duration: 40
actors:
  recorded: {type: replay, file: passers_by.csv}
  robot: {type: robot, start: [0, 0, 0], goal: [14, 0], controller: builtin}
expect:
  robot.reached_goal: true
  robot.collisions_by_robot: {max: 0}
