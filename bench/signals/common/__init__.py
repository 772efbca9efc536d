"""The arithmetic that the analyses of several signals share."""
