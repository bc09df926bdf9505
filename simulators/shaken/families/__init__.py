"""The families of systems. Each function draws one member, and the rule beside it runs in compiled code."""
