"""A simulated object store: no folders, a clock of its own, and a rename that is a copy and then a delete."""

import io
import itertools
from fnmatch import fnmatchcase

from chunkparse.io.storage import Entry


class Killed(BaseException):
    """The process is gone: nothing that it tries from here on happens."""


class _Upload(io.BytesIO):
    def __init__(self, finish):
        super().__init__()
        self._finish = finish

    def close(self):
        if not self.closed:
            data = self.getvalue()
            super().close()
            self._finish(data)


class ObjectStore:
    """Every request calls `before(method, path)`, takes effect, and calls `after(method, path)`. Either may raise."""

    def __init__(self, objects=None, now=1_000_000):
        self.objects = dict(objects or {})  # by path: content and time
        self.clock = itertools.count(now)
        self.requests = []
        self.before = self.after = lambda method, path: None

    def _request(self, method, path, effect):
        self.requests.append((method, path))
        self.before(method, path)
        result = effect()
        self.after(method, path)
        return result

    def _content(self, path):
        if path not in self.objects:
            raise FileNotFoundError(path)
        return self.objects[path][0]

    def _put(self, path, data):
        self.objects[path] = data, next(self.clock)

    def _entry(self, path):
        if path in self.objects:
            return Entry(path, False, len(self.objects[path][0]), self.objects[path][1])
        return Entry(path, True, 0, 0) if self.below(path) else None

    def below(self, folder):
        return sorted(path for path in self.objects if path.startswith(f"{folder}/"))

    def resolve(self, path):
        return path

    def entry(self, path):
        return self._request("HEAD", path, lambda: self._entry(path))

    def children(self, path):
        names = sorted({each.removeprefix(f"{path}/").partition("/")[0] for each in self.below(path)})
        return self._request("LIST", path, lambda: [self._entry(f"{path}/{name}") for name in names])

    def matches(self, pattern):
        return [entry for entry in self.children(pattern.rpartition("/")[0]) if fnmatchcase(entry.path, pattern)]

    def read(self, path):
        return self._request("GET", path, lambda: self._content(path))

    def open(self, path):
        return io.BufferedReader(io.BytesIO(self.read(path)))

    def write(self, path, data):
        self._request("PUT", path, lambda: self._put(path, data))

    def create(self, path):
        return _Upload(lambda data: self.write(path, data))

    def rename(self, path, target):
        assert target not in self.objects
        self._request("COPY", target, lambda: self._put(target, self._content(path)))
        self.delete(path)

    def delete(self, path):
        for each in self.below(path) or [path]:
            self._request("DELETE", each, lambda each=each: self.objects.pop(each, None))

    def remove_if_empty(self, path):
        pass
