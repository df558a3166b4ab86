"""The coarse map: rooms, doors, and the way from anywhere to a goal."""
