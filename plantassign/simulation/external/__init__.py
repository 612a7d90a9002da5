"""Everything between `Service.submit` and a user's simulator: workers, faults and the store."""
