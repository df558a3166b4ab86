"""Hearing and speaking. Only the decoders need PocketSphinx, which is the extra `speech`."""
