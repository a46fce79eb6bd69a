"""`NAME/set_pose`, which moves a robot, and `NAME/current_goal`, which tells it where to go."""

from typing import TYPE_CHECKING, cast

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped

from throng_sim.core.errors import InputError
from throng_sim.models.actor import Actor
from throng_sim.models.robot.config import RobotConfig
from throng_sim.models.stage import Snapshot
from throng_sim.ros import messages, qos
from throng_sim.ros.ports.port import Port, PortHost

if TYPE_CHECKING:
    from throng_sim.models.robot.actor import Robot
    from throng_sim.models.robot.mission import Goal


def is_robot(actor: Actor) -> bool:
    return isinstance(getattr(actor, "config", None), RobotConfig)


def takes_goal_yaw(actor: Actor) -> bool:
    """Every pose has an orientation, so it counts only where the scenario speaks of headings."""
    if not is_robot(actor):
        return False
    config = cast("Robot", actor).config
    goals = config.goals or [config.goal or ()]
    return "goal_yaw_tolerance" in config.model_fields_set or any(len(g) == 3 for g in goals)


class MissionPort(Port):
    suits = staticmethod(is_robot)

    def __init__(self, host: PortHost) -> None:
        super().__init__(host)
        prefix = self._robot.prefix
        self._goals = host.node.create_publisher(PoseStamped, f"{prefix}current_goal", qos.LATCHED)
        host.node.create_subscription(
            PoseWithCovarianceStamped,
            f"{prefix}set_pose",
            lambda pose: host.worker.post(self._set_pose, pose),
            qos.STREAM,  # it is sent once, and must not be lost
        )

    @property
    def _robot(self) -> "Robot":
        return cast("Robot", self.host.actor)

    def begin(self) -> None:
        self._told: Goal | None = None

    def publish(self, now: Snapshot) -> None:
        if (goal := self._robot.mission.goal) and goal is not self._told:
            self._told, head = goal, messages.header(self.host.clock_time(now.time))
            self._goals.publish(messages.pose_stamped(head, goal.x, goal.y, goal.yaw or 0.0))

    def _set_pose(self, message: PoseWithCovarianceStamped) -> None:
        pose, log = message.pose.pose, self.host.node.get_logger()
        x, y, yaw = pose.position.x, pose.position.y, messages.yaw_of(pose.orientation)
        try:
            messages.check_frame(message.header)
            self._robot.set_pose(x, y, yaw)
        except InputError as error:
            log.warning(f"staying where it is: {error}")
        else:
            log.info(f"moved to ({x:.2f}, {y:.2f}), facing {yaw:.2f} rad")
