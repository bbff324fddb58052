"""Laws: how one subsystem's units fail. Each file here holds one, and is found by being here."""
