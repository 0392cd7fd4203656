"""The measures describe an alignment to the classifier. `of_alignment.measure` gathers them."""
