"""Three-channel power supplies."""
