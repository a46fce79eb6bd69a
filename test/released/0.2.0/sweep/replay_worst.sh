throng run examples/hallway.yaml --seed 1 --set robot.max_speed=1 --out sweep/worst
