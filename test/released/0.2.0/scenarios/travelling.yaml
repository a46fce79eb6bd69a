version: 1
description: Thirty drones cross the labyrinth as one swarm.
map: labyrinth
duration: 150
actors:
  drones:
    type: swarm
    count: 30
    start: {rect: [2.5, 0.2, 3.75, 5.0]}
    goal: [16.875, 23.5]
expect:
  drones.arrived: true
  drones.max_clusters: 1
  drones.closest_pair: {min: 0.15}
