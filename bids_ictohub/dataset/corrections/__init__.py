"""The users' own tables, laid over what the dataset says."""
