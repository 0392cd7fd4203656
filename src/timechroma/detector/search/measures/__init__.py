"""What the classifier is told of an alignment. `of_alignment.measure` gathers all of it."""
