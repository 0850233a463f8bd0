"""Which samples depend on each other, and what else is allowed for before taxa are compared."""
