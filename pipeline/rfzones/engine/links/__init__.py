"""Link budgets, and what fixed receivers get from fixed emitters."""
