<?xml version='1.0' encoding='utf-8'?>
<testsuites>
  <testsuite name="hallway" tests="4" failures="3" errors="0">
    <testcase classname="hallway" name="runs to its end" />
    <testcase classname="hallway" name="robot.reached_goal">
      <failure message="robot.reached_goal: expected true, got false by t = 9 s">FAILED  robot.reached_goal: expected true, got false by t = 9 s
        t = 9.00 s at (12.92, 0.00): ended 1.08 m from the goal</failure>
    </testcase>
    <testcase classname="hallway" name="robot.collisions">
      <failure message="robot.collisions: expected at most 0, got 2 by t = 9 s">FAILED  robot.collisions: expected at most 0, got 2 by t = 9 s
        t = 4.21 s at (5.79, 0.00): the robot drove into person 1 of 'people' at 1.50 m/s
        t = 5.36 s at (7.52, 0.00): the robot drove into person 0 of 'people' at 1.49 m/s</failure>
    </testcase>
    <testcase classname="hallway" name="robot.min_distance_to_person">
      <failure message="robot.min_distance_to_person: expected at least 0.45, got 0 by t = 9 s">FAILED  robot.min_distance_to_person: expected at least 0.45, got 0 by t = 9 s
        t = 4.25 s at (5.85, 0.00): 0.00 m from person 1 of 'people'</failure>
    </testcase>
  </testsuite>
</testsuites>