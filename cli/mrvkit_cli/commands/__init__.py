"""The commands, by subject. Each turns its options into one call of a `Workspace`, and prints the view."""
