"""What the caller says: years, costs, strategy and consequences, and the `settings` and `limits` that they become."""
