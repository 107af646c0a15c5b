"""From what a user typed to Settings that fit the plant."""
