"""Tables for people: reading their files, and writing ours."""
