"""What the tests of the packages and of their users share."""

import shutil
from pathlib import Path

from scratch import ROOT, Result, ScratchTest

# A user has none of the test tools, and here no optional library either: CMake looks for libraries
# and headers only under a root that is not there.
BARE = [
    *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Catch2", "rapidcheck", "Python3")),
    "-DCMAKE_FIND_ROOT_PATH=/nonexistent",
    "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY",
    "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY",
]


class PackageCase(ScratchTest):
    def setUp(self) -> None:
        super().setUp()
        shutil.copytree(ROOT / "tests/project/consumer", self.folder / "consumer")

    def configure_library(self, *options: str, status: int = 0) -> Result:
        return self.call("cmake", "-GNinja", "-S", ROOT, "-B", "library", "-DGREYBOX_PARTS=",
                         *BARE, *options, status=status)

    def install(self, *components: str) -> Path:
        """Installs these components, or all, and returns where the folder has been moved since."""
        for choice in [["--component", name] for name in components] or [[]]:
            self.call("cmake", "--install", "library", "--prefix", "first", *choice)
        return (self.folder / "first").rename(self.folder / "moved")

    def pack(self, generator: str, pattern: str) -> Path:
        """As a builder would who lets nobody else read new files."""
        self.configure_library()
        self.call("cpack", "--config", "library/CPackConfig.cmake", "-G", generator,
                  "-B", "packed", umask=0o077)
        [package] = (self.folder / "packed").glob(pattern)
        return package
