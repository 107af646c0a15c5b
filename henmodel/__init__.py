"""Heat exchanger network retrofit."""
