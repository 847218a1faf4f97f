"""What every law is: its declaration, its hooks, and all that is derived from them."""
