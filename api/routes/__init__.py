"""One blueprint for each kind of resource."""
