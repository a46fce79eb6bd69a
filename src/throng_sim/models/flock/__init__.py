"""Flocks, after Pryimak and Yanovsky, "Head-on collision of flocks" (2022).

birds: {type: flock, count: 60, start: {circle: [5, 5, 3]}, heading: 0}
"""
