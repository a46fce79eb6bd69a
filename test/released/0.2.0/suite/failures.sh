# conversation seed 1: failed
throng run encounter_conversation --seed 1 --set robot.controller=examples/reference_controllers.py:stop_and_wait --out suite/again/conversation-seed-1
# conversation seed 2: failed
throng run encounter_conversation --seed 2 --set robot.controller=examples/reference_controllers.py:stop_and_wait --out suite/again/conversation-seed-2
