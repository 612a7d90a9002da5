"""A recipe and a plant as one problem: blocks, eligible units, pipes and the superstructure."""
