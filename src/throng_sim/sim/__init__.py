"""The scenario schema, the actor registry and the tick loop."""
