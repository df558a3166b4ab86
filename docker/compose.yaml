# Never built or run: see docs/install.md. Name the service, as neither starts by default:
#   docker compose -f docker/compose.yaml up sim
#   LODENAV_ROBOT=~/my_robot docker compose -f docker/compose.yaml up robot
name: lodenav

x-common: &common
  user: "${LODENAV_USER:-1000:1000}"
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # A new safety node would have forgotten an emergency stop.
  restart: "no"
  stop_signal: SIGINT
  stop_grace_period: 20s

services:
  robot:
    <<: *common
    profiles: [robot]
    build: {context: .., dockerfile: docker/Dockerfile, target: robot}
    command: [lodenav, up, robot, "robot:=/data/robot.yaml"]
    # On Docker's own network, with no port published: it can reach a LiDAR, and DDS stays inside.
    environment:
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
    group_add: [audio, dialout, video]
    volumes:
      - type: bind
        source: ${LODENAV_ROBOT:-./robot}
        target: /data
        bind: {create_host_path: false}
      # Not `devices`, which would lose a device for good when it is unplugged.
      - /dev:/dev
    device_cgroup_rules:
      - c 166:* rw  # ttyACM
      - c 188:* rw  # ttyUSB
      - c 81:* rw  # cameras
      - c 116:* rw  # sound

  sim:
    <<: *common
    profiles: [sim]
    build: {context: .., dockerfile: docker/Dockerfile, target: rviz}
    command: [ros2, launch, --noninteractive, lodenav_bringup, sim.launch.py, "rviz:=true"]
    # A real robot would obey the simulation's commands.
    network_mode: none
    shm_size: 256m
    environment:
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
      DISPLAY: ${DISPLAY:-:0}
      LIBGL_ALWAYS_SOFTWARE: "1"
      QT_X11_NO_MITSHM: "1"
    volumes:
      - /tmp/.X11-unix:/tmp/.X11-unix:ro
