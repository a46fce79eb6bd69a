"""Nav2 as a robot's stack: what we say to it while it runs, and how we start it."""
