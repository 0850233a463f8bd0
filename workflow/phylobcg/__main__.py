"""`python -m phylobcg` is the command `phylobcg`."""

from phylobcg.cli import main

if __name__ == "__main__":
    main()
