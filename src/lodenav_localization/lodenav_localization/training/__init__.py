"""Trains the camera's models. A robot needs none of this."""
