"""The J-MRV procedure, from plan to disclosure. Each step is an entry, and all state is derived from the entries."""
