"""Tables of people: where they come from, what their cells mean, and which nodes they are about."""
