"""A virtual beacon, RF path, chamber and battery behind instrument emulators."""
