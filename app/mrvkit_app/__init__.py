"""Every job that a user does."""
