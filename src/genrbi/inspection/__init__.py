"""What an inspection can find, and what it found."""
