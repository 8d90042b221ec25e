"""What may happen to a hot spot, and when: its growth curves, its time scale and its failure times."""
