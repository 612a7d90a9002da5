"""Why a recipe does not fit a plant, and what would make it fit."""
