"""`govprint demo`, with each department on the tests' own PostgreSQL and Redis."""

import json
import os
import sys

from govprint.demo import command
from govprint.demo.departments import Department
from tests.support.servers import new_database


class OnServers(Department):
    @property
    def environment(self):
        return super().environment | _servers(self.root / f"{self.slug}-servers.json")


def _servers(remembered):
    if not remembered.exists():
        database = new_database(os.environ["TEST_DATABASE_URL"])
        # Not database 0, where the service inside the test process sends its messages.
        redis = f"{os.environ['TEST_REDIS_URL'][:-1]}{os.getpid() % 15 + 1}"
        remembered.write_text(
            json.dumps({"GOVPRINT_DATABASE_URL": database, "GOVPRINT_REDIS_URL": redis})
        )
    return json.loads(remembered.read_text())


if __name__ == "__main__":
    command.Department = OnServers
    command.main(sys.argv[1:])
