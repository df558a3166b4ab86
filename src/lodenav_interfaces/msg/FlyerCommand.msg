# The base's answer to one FlyerReport: turn on the spot, then fly ahead.
uint16 flight
uint16 sequence
uint8 state  # as in FlyerState
float32 turn  # radians, counter-clockwise
float32 distance  # metres
