"""From an architecture to one network of fault trees."""
