"""Ways to turn counts into probabilities, one family a file."""
