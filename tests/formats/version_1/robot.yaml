version: 1
footprint: {front: 0.375, rear: 0.375, width: 0.65, corner_radius: 0.25}
base:
  driver: sabertooth
  port: /dev/lodenav/encoders
  motor_port: /dev/lodenav/motors
  wheel_radius: 0.16
  track: 0.56
  counts_per_turn: 4000
  gear_ratio: 20
  full_power_speed: 3.0
lidar:
  driver: hokuyo
  port: /dev/lodenav/lidar
  pose: {x: 0.2, z: 0.2}
imu:
  driver: csv-imu
  port: /dev/lodenav/imu
  pose: {z: 0.1}
sonar:
  driver: srf02
  port: /dev/lodenav/sonar
  sensors:
    front_left: {address: 0, group: 1, pose: {x: 0.36, y: 0.13, z: 0.1, yaw: 0.12}}
    corner_left: {address: 1, group: 2, pose: {x: 0.29, y: 0.25, z: 0.1, yaw: 0.8}}
    left: {address: 2, group: 1, pose: {x: 0.05, y: 0.32, z: 0.1, yaw: 1.571}}
    rear_left: {address: 3, group: 2, pose: {x: -0.35, y: 0.16, z: 0.1, yaw: 2.892}}
    rear_right: {address: 4, group: 1, pose: {x: -0.35, y: -0.16, z: 0.1, yaw: -2.892}}
    right: {address: 5, group: 2, pose: {x: 0.05, y: -0.32, z: 0.1, yaw: -1.571}}
    corner_right: {address: 6, group: 1, pose: {x: 0.29, y: -0.25, z: 0.1, yaw: -0.8}}
    front_right: {address: 7, group: 2, pose: {x: 0.36, y: -0.13, z: 0.1, yaw: -0.12}}
camera:
  driver: opencv
  port: /dev/lodenav/camera
  rate: 5
  pose: {x: -0.25, z: 1.4}
estimators: [mcl, vqf]
parameters:
  latency: 0.2
  safety: {braking: 1.2}
