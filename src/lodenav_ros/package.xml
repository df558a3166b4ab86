<?xml version="1.0"?>
<package format="3">
  <name>lodenav_ros</name>
  <version>0.1.0</version>
  <description>What every Lodenav node shares: settings, diagnostics, TF and QoS.</description>
  <maintainer email="maintainers@lodenav.example">Lodenav maintainers</maintainer>
  <license>Apache-2.0</license>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>lodenav_core</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
