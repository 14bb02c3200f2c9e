"""The python-mip models: one module a constraint family."""
