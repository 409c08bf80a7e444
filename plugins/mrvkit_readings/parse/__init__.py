"""Stage 3: turns the cells of each meter into readings, each with a start, a length and an exact value."""
