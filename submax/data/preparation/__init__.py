"""The one step from a user's tables to features, ids and the columns that have a role."""
