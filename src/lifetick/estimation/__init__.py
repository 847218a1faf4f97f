"""The likelihood, and the estimators that turn records and a model into a `Solution`."""
