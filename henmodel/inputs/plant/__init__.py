"""From rows to streams, utilities and today's network."""
