"""A lake that is fed by ingest, and whose signals go to an archive."""

import os
import shutil

from fleet import Fleet


class Site(Fleet):
    """A lake with a folder of logs and an archive."""

    writes = 0

    def log(self, name, times, x):
        (file := self.folder / "logs" / name).parent.mkdir(exist_ok=True, parents=True)
        lines = (f"{t},{v}\n" for t, v in zip(times.astype("M8[ns]"), x, strict=True))
        file.write_text("time,x\n" + "".join(lines))
        self.writes += 1
        os.utime(file, (1, self.writes))
        return file

    def ingest(self, *files, **options):
        return self.lake.ingest(files or self.folder / "logs", asset="a", **options)

    def archive(self, pattern="*", *, keep=False):
        for file in list(self.path.glob(f"signals/*/date={pattern}/*")):
            target = self.folder / "archive" / file.relative_to(self.path)
            target.parent.mkdir(parents=True, exist_ok=True)
            (shutil.copy2 if keep else shutil.move)(file, target)

    def restore(self):
        if (self.folder / "archive").exists():
            shutil.copytree(self.folder / "archive", self.path, dirs_exist_ok=True)
