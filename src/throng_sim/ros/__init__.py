"""Nodes, message conversion and QoS. The only folder that imports rclpy."""
