"""A module for each pick format, and the geometry and topography that go with picks."""
