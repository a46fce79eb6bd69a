version: 1
description: Thirty drones gather on the open plane, with the published values.
duration: 150
actors:
  drones:
    type: swarm
    count: 30
    start: {rect: [0, 0, 20, 20]}
expect:
  drones.clusters: 1
  drones.closest_pair: {min: 0.15}
