"""From a config to scenarios and solve jobs. The Snakefile imports this, so it must load quickly."""
