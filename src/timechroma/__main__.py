import sys

from timechroma.cli import main

sys.exit(main())
