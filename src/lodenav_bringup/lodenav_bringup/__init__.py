"""Node graphs, hosted by `ros2 launch` or by `lodenav up`. Nothing here is public."""
