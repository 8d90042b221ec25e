"""The generic database: its spec, builder, file, and the answers drawn from it."""
