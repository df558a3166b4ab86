"""What every Lodenav node shares. Nothing here is public: nodes are used through ROS."""
