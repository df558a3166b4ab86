# From a vehicle of a swarm to its base, after each leg and otherwise once a second.
# Odometry and bumps are totals, so a lost report loses no motion.
uint8 vehicle
uint8 state  # as in FlyerState
uint16 flight  # chosen afresh each time the vehicle starts
uint16 sequence
uint16 bumps
float32 x  # odometry, in metres and radians
float32 y
float32 yaw
float32 compass  # from the map's x axis, counter-clockwise; NaN if there is none
float32 battery  # share left
int8[<=32] strengths  # mean dBm of each beacon since the last report, by its number
uint8[<=32] packets  # how many were averaged; 0 for a beacon not heard
