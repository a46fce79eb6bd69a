"""`python -m throng_sim` is the `throng` command."""

from throng_sim.cli.main import main

raise SystemExit(main())
