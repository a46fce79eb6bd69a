"""The topics of an actor's node. Each port says for itself which actors it suits."""

from throng_sim.ros.ports.drawing import FieldPort, MarkerPort
from throng_sim.ros.ports.inputs import GoalPort, OutsideLeaderPort
from throng_sim.ros.ports.plan import PlanPort
from throng_sim.ros.ports.port import Port
from throng_sim.ros.ports.records import RecordsPort
from throng_sim.ros.ports.robot import RobotPort
from throng_sim.ros.ports.set_points import SetPointPort

PORTS: tuple[type[Port], ...] = (
    RecordsPort,
    SetPointPort,
    PlanPort,
    MarkerPort,
    FieldPort,
    GoalPort,
    OutsideLeaderPort,
    RobotPort,
)
