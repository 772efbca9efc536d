"""The test procedures: one pytest module a requirement."""
