<?xml version="1.0"?>
<package format="3">
  <name>lodenav_bringup</name>
  <version>0.1.0</version>
  <description>Node graphs, launch files and configuration.</description>
  <maintainer email="maintainers@lodenav.example">Lodenav maintainers</maintainer>
  <license>Apache-2.0</license>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>lodenav_ahrs</exec_depend>
  <exec_depend>lodenav_core</exec_depend>
  <exec_depend>lodenav_drivers</exec_depend>
  <exec_depend>lodenav_inertial</exec_depend>
  <exec_depend>lodenav_localization</exec_depend>
  <exec_depend>lodenav_logs</exec_depend>
  <exec_depend>lodenav_navigation</exec_depend>
  <exec_depend>lodenav_operator</exec_depend>
  <exec_depend>lodenav_ros</exec_depend>
  <exec_depend>lodenav_sim</exec_depend>
  <exec_depend>lodenav_swarm</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
