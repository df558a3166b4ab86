#!/bin/bash
# Runs a command with ROS 2 and Lodenav sourced, in this shell's place so that it gets the signals.
set -e
range=${ROS_AUTOMATIC_DISCOVERY_RANGE:-LOCALHOST}
# shellcheck source=/dev/null
. /opt/ros/jazzy/setup.bash
# shellcheck source=/dev/null
. /opt/lodenav/install/local_setup.bash
export ROS_AUTOMATIC_DISCOVERY_RANGE=$range  # ROS's own set-up can reset it to SUBNET
exec "$@"
