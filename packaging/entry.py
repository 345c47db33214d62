"""Where the standalone app starts."""

import os
import sys
from pathlib import Path

from explorer.cli import main
from explorer.formats.tables import workbook_cells

if __name__ == "__main__":
    if sys.argv[1:] == [workbook_cells.ARGUMENT]:
        sys.exit(workbook_cells.main())
    if sys.stdout is None or sys.stderr is None:  # on Windows, a program with no console has no streams
        sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    if sys.platform == "linux":
        os.environ.setdefault("FONTCONFIG_FILE", str(Path(__file__).parent / "fonts" / "fonts.conf"))
    sys.exit(main())
