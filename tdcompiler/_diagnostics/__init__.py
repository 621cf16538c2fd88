"""What every stage says about its input, and how that is shown."""
