"""The one language of checks, views and `ngtui calc`. Formulas are interpreted, never executed."""
