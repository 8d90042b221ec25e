"""From a register to an inspection programme."""
