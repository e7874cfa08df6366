"""From a length, a rate and the delays to a measured code."""
