"""`python -m hiphops_nc`."""

from hiphops_nc.cli.main import main

if __name__ == "__main__":
    main(prog_name="hiphops-nc")
