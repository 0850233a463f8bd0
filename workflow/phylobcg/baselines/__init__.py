"""SPIEC-EASI and SPRING: a correlation matrix, neighbourhood selection and StARS."""
