"""A result as the writers see it: its data, its estimates, its selection and its analyses."""
