"""A simulated robot and building. It is used through commands and its node."""
