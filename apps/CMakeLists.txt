# One folder a program.
