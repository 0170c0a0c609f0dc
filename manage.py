#!/usr/bin/env python
from mvdds_ops.cli import main

if __name__ == "__main__":
    main()
