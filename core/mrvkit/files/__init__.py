"""The files that a calculation reads: copied once, hashed, decoded and packed for storing."""
