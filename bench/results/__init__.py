"""From a capture to a judged and stored reading."""
