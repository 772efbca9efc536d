"""Chamber tests as profiles: lists of named segments, which one executor runs for one unit or for several."""
