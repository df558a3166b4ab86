"""The conversation with each device, for the nodes and `lodenav probe` alike. No ROS here."""
