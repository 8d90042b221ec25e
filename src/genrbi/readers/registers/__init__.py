"""Hot-spot registers and their inspection logs."""
