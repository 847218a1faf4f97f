"""The contract of a law, the families, the combinators and the parser."""
