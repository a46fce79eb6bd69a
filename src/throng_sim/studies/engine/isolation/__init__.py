"""A process for each job, so that no job can change, crash or hold up another.

The caller (`runner`) starts a fresh interpreter (`parent`), which forks once a job (`child`).
That parent runs no job itself and has no threads, so every fork is safe and starts alike.
"""
