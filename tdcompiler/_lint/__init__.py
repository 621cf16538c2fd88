"""What can be said about a typed blueprint without a solver."""
