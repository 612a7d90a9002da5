"""The public calls: they read files, check options, and run one part of the library each."""
