"""A robot that a user's controller drives among the other actors, and its verdict."""
