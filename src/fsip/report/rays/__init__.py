"""The listing and figure of Kunar's ray programs."""
