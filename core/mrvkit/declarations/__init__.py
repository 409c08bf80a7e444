"""What a plugin declares, and what its hooks are given."""
