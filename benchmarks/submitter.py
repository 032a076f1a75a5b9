"""Calls `Client.submit` for benchmarks.service, in the Python of any release.

It reads an instance as one line of JSON. Each further line is a list of keys or nulls: it submits once for
each, and answers with an empty line.
"""

import json
import sys

from splitroute.core.model import parse_instance
from splitroute.producer.client import Client


def main() -> None:
    instance = parse_instance(json.loads(input()))
    with Client(sys.argv[1]) as client:
        for line in sys.stdin:
            for key in json.loads(line):
                client.submit(instance, key=key)
            print(flush=True)


if __name__ == "__main__":
    main()
