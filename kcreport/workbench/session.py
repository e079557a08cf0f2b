"""What a running workbench holds. Nothing here is lost when it ends, as the folder is the only state."""

import os
import secrets
from pathlib import Path

from kcreport.folder import Folder
from kcreport.read.settings import SETTINGS
from kcreport.workbench.work.jobs import Job, Worker

_KEPT_PREVIEWS = 4


class Workbench:
    def __init__(self, folder: Path | None) -> None:
        named = Path(os.path.realpath(folder or "."))
        is_comparison = Folder(named).exists(SETTINGS)
        # The comparison that is open.
        self.root = named if is_comparison else None
        # Where the first screen starts, and the name that it proposes for a new comparison.
        self.home = named.parent if folder or is_comparison else named
        self.proposed = named.name if folder and not is_comparison else ""
        self.token = secrets.token_urlsafe(24)
        # One keeps the pages up to date, and the other runs what the pilot has asked for.
        self.viewer, self.runner = Worker(), Worker()
        # The latest previews, by a key that leads to nothing else.
        self.previews: dict[str, bytes] = {}

    def job(self, job_id: str) -> tuple[Worker, Job] | None:
        workers = (self.viewer, self.runner)
        return next(((worker, job) for worker in workers if (job := worker.jobs.get(job_id))), None)

    def keep_preview(self, html: bytes) -> str:
        key = secrets.token_urlsafe(24)
        self.previews = dict([*self.previews.items(), (key, html)][-_KEPT_PREVIEWS:])
        return key

    def close(self) -> None:
        self.viewer.close()
        self.runner.close()
