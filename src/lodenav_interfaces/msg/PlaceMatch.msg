# Where one camera image may have been taken. The stamp is the image's, and the frame the map's.
std_msgs/Header header

# Poses of the robot's base, likeliest first.
geometry_msgs/PoseWithCovariance[] poses

# One for each pose. What they lack of 1 is the chance of a covered lens or an unknown place.
float64[] probabilities
