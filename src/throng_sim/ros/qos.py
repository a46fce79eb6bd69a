"""Every QoS profile, named once. All keep only the last few, so no reader can stall a writer."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy


def latched(depth: int = 1) -> QoSProfile:
    """Reliable, and kept for whoever comes late."""
    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE,
        durability=DurabilityPolicy.TRANSIENT_LOCAL,
    )


LATCHED = latched()

STREAM = QoSProfile(depth=50, reliability=ReliabilityPolicy.RELIABLE)
"""Reliable and best-effort subscribers both match a publisher with this."""

INPUT = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
"""To subscribe with: reliable and best-effort publishers both match it."""

GATHER = latched(1000)
"""To subscribe with where every node publishes: the depth is shared between them."""
