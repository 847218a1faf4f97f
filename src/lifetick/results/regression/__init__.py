"""`regress`, and what it gives back."""
