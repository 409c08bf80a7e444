"""Reports and workbooks. Each is made from a ledger entry alone, so it works for any plugin, installed or not."""
