"""Makes a model fast: code generation, the stepper, and the reasons why an orbit ends."""
