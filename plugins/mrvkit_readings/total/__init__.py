"""Stage 5: adds the readings up, with their gaps filled, and gives the engine its `Meter`."""
