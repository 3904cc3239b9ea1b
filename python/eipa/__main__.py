"""`python -m eipa` is the program eipa."""

from _eipa_startup import run_program

if __name__ == "__main__":
    run_program()
