"""Where the published models, and the values that their papers print, are kept."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

# In a wheel they are inside the package; in a checkout they are beside it.
FOLDER = _PACKAGE / "_models" if (_PACKAGE / "_models").is_dir() else _PACKAGE.parent / "models"
