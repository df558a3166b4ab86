# Packets that a flyer's radio has received since the last such message.
uint8[] beacons  # the sender of each
int8[] strengths  # dBm
