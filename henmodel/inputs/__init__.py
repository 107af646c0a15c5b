"""From a user's files to a validated Case, and back."""
