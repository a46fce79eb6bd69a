"""The kinds of actor, by the `type` that a scenario gives. A new kind is one line here."""

from importlib import import_module

from throng_sim.models.actor import ActorConfig

ACTOR_TYPES = {
    "convoy": "throng_sim.models.convoy.config:ConvoyConfig",
    "crowd": "throng_sim.models.crowd.config:CrowdConfig",
    "evacuation": "throng_sim.models.evacuation.config:EvacuationConfig",
    "flock": "throng_sim.models.flock.config:FlockConfig",
    "swarm": "throng_sim.models.swarm.config:SwarmConfig",
    "robot": "throng_sim.models.robot.config:RobotConfig",
}


def config_class(actor_type: str) -> type[ActorConfig]:
    """Imported on demand, so that a scenario pays only for the kinds it uses."""
    module, _, name = ACTOR_TYPES[actor_type].partition(":")
    found: type[ActorConfig] = getattr(import_module(module), name)
    return found
