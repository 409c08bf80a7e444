"""Proof that travels: keys, checkpoints of the whole ledger, and bundles of chosen entries."""
