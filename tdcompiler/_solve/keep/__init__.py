"""The search for forms that differ from earlier ones in as few items as possible."""
