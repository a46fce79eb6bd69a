"""One folder a kind of actor. None imports another, or knows of ROS, files or plots."""
