"""The head-on collision of two flocks, after Pryimak and Yanovsky (2022), in their units.

result = measure(Encounter(columns=10, impact=0.05, distance=8000, seed=1))
"""
