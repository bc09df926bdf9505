"""What equations are made of, and how they are recorded and called. Systems and the engine both build on this."""
