"""Devices in software, on real pseudo-terminals and sockets. They share no code with the codecs."""
