<?xml version="1.0"?>
<package format="3">
  <name>lodenav_inertial</name>
  <version>0.1.0</version>
  <description>Positioning from an IMU alone: learned speed, dead reckoning and reconstruction.</description>
  <maintainer email="maintainers@lodenav.example">Lodenav maintainers</maintainer>
  <license>Apache-2.0</license>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>lodenav_ahrs</exec_depend>
  <exec_depend>lodenav_core</exec_depend>
  <exec_depend>lodenav_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <!-- The rest comes from pip: see requirements-jazzy.txt. -->
  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
