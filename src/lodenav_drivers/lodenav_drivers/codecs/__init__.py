"""Bytes to values and back, with no I/O and no clock. No input makes a decoder raise or grow."""
