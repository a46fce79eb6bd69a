<?xml version='1.0' encoding='utf-8'?>
<testsuites>
  <testsuite name="hallway" tests="1" failures="0" errors="0">
    <testcase classname="hallway" name="runs to its end" />
  </testsuite>
</testsuites>