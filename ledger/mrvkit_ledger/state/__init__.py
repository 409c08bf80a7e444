"""What the entries add up to: each project's history, and the state of each entry. Nothing here writes."""
