"""Node attributes, or tables of people: where they come from, what they mean, and which nodes they are about."""
