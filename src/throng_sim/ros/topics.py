"""Names that the simulator and a robot's Nav2 would both use. It does not import rclpy."""

from throng_sim.models.robot.config import NAV2, RobotConfig
from throng_sim.sim.scenario import Scenario

GOAL_POSE = "goal_pose"


def stack_robots(scenario: Scenario) -> dict[str, RobotConfig]:
    """Those that a run under ROS waits for, by name."""
    return {n: c for n, c in scenario.actors.items() if isinstance(c, RobotConfig) and c.driven_by}


def has_nav2(scenario: Scenario) -> bool:
    return any(robot.driven_by == NAV2 for robot in stack_robots(scenario).values())


def bare_nav2_robot(scenario: Scenario) -> str | None:
    """The robot whose Nav2 has the simulation's own namespace, and so `goal_pose` and `plan`."""
    robots = stack_robots(scenario).items()
    return next((name for name, c in robots if c.driven_by == NAV2 and not c.prefixed), None)


def goal_topic(scenario: Scenario, actor: str, wanted: str) -> str:
    """Where an actor takes goals: not where they are meant for another's Nav2."""
    taken = wanted.lstrip("/") == GOAL_POSE and bare_nav2_robot(scenario) not in (None, actor)
    return f"{actor.partition('/')[0]}/{GOAL_POSE}" if taken else wanted


def plan_topic(scenario: Scenario) -> str:
    """Where the routes of all actors go."""
    return "sim/plan" if bare_nav2_robot(scenario) else "plan"
