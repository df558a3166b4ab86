"""Named places, typed and spoken commands, and spoken status."""
