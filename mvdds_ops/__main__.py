from mvdds_ops.cli import main

main()
