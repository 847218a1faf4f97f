"""`fit`, `compare` and their kin, and what they return."""
