"""A storage that behaves as a bucket does: its files have no path, and each read is a download."""

import shutil
from tempfile import SpooledTemporaryFile

from django.core.files import File
from django.core.files.storage import FileSystemStorage, Storage


class RemoteStorage(Storage):
    def __init__(self, location):
        self._folder = folder = FileSystemStorage(location)
        self._save, self.exists, self.size = folder._save, folder.exists, folder.size
        self.listdir, self.delete = folder.listdir, folder.delete

    def _open(self, name, mode="rb"):
        copy = SpooledTemporaryFile()  # noqa: SIM115 - the caller closes it
        with self._folder.open(name) as stored:
            shutil.copyfileobj(stored, copy)
        copy.seek(0)
        return File(copy, name)
