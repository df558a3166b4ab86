<?xml version="1.0"?>
<package format="3">
  <name>lodenav_logs</name>
  <version>0.1.0</version>
  <description>Readers and writers of bags, Carmen logs and TUM files, and a log player.</description>
  <maintainer email="maintainers@lodenav.example">Lodenav maintainers</maintainer>
  <license>Apache-2.0</license>
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>lodenav_core</exec_depend>
  <exec_depend>lodenav_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <!-- The rest comes from pip: see requirements-jazzy.txt. -->
  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
