"""The encrypted document store, where its files lie, and how much a person may keep in it."""
