"""Prepares logs for training and calibration, and reports on the result."""
