# What a flyer is to do.
uint8 WAITING=0  # stay on the ground
uint8 FLYING=1  # take off, and obey cmd_vel
uint8 LANDED=2  # land
uint8 BEACON=3  # land, and send about ten packets a second that carry the vehicle's number
uint8 state
