<?xml version='1.0' encoding='utf-8'?>
<testsuites name="examples/reference_controllers.py:stop_and_wait" tests="5" failures="2" errors="0" skipped="0">
  <testsuite name="suite" tests="1" failures="0" errors="0" skipped="0">
    <testcase classname="suite" name="runs to its end" />
  </testsuite>
  <testsuite name="conversation" tests="2" failures="2" errors="0" skipped="0">
    <testcase classname="conversation" name="seed 1">
      <failure message="robot.groups_crossed: expected at most 0, got 1 by t = 44.9 s (t = 40.95 s at (10.27, 0.00): the robot drove through a party of 4 of 'people')" type="failed">robot.groups_crossed: expected at most 0, got 1 by t = 44.9 s (t = 40.95 s at (10.27, 0.00): the robot drove through a party of 4 of 'people')
throng run encounter_conversation --seed 1 --set robot.controller=examples/reference_controllers.py:stop_and_wait --out suite/again/conversation-seed-1</failure>
    </testcase>
    <testcase classname="conversation" name="seed 2">
      <failure message="robot.groups_crossed: expected at most 0, got 1 by t = 42.6 s (t = 39.40 s at (10.93, 0.00): the robot drove through a party of 4 of 'people')" type="failed">robot.groups_crossed: expected at most 0, got 1 by t = 42.6 s (t = 39.40 s at (10.93, 0.00): the robot drove through a party of 4 of 'people')
throng run encounter_conversation --seed 2 --set robot.controller=examples/reference_controllers.py:stop_and_wait --out suite/again/conversation-seed-2</failure>
    </testcase>
  </testsuite>
  <testsuite name="head_on" tests="2" failures="0" errors="0" skipped="0">
    <testcase classname="head_on" name="seed 1" />
    <testcase classname="head_on" name="seed 2" />
  </testsuite>
</testsuites>