"""Stage 4: sets the readings against the period, and finds their gaps and faults."""
