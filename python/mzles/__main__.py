from mzles.plot import main

raise SystemExit(main())
