"""The arithmetic of a differential drive, with no I/O and no clock."""
