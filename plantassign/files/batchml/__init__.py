"""BatchML (ISA-88) recipes to drafts in which every missing value is marked."""
