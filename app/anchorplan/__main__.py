import sys

from anchorplan.cli import main

sys.exit(main())
