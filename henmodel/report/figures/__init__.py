"""One module per family of charts. Each yields the charts that make sense for a study."""
