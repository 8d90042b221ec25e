"""People's files: one table reader, with registers and gauge records built on it."""
