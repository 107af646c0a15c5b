"""From a config to scenarios and solve jobs. The Snakefile imports this, so it loads no solver or plotting."""
