"""A line printer's pages and plots, of which every listing is made."""
