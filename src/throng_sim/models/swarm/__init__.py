"""Swarms, after Chen, "Swarm composed through bounded interactions of characteristic individuals".

drones: {type: swarm, count: 30, start: {rect: [0, 0, 20, 20]}}
"""
