<?xml version="1.0"?>
<package format="3">
  <name>lodenav_operator</name>
  <version>0.1.0</version>
  <description>Named places, typed and spoken commands, and spoken status.</description>
  <maintainer email="maintainers@lodenav.example">Lodenav maintainers</maintainer>
  <license>Apache-2.0</license>
  <exec_depend>lodenav_core</exec_depend>
  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
