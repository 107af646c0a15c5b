"""Speed, memory and quality, measured on whole processes."""
