"""What releases 0.1.0 and 0.2.0 stored of some small nights, and the tables that they were given.

`python -m tests.compatibility.record` made the files under stored/. They stand for users' data, so they are
never rewritten to suit a later release.

- redis.jsonl has the commands that restore the keys of 0.2.0's service.
- answers.json has, for each night, the request, the reply to it, and then its view and its stops.csv.
- The folders are what `splitroute batch` wrote, without the pages and the workbook.
"""

import base64
import json
from pathlib import Path

from tests.service.nights import post_form

STORED = Path(__file__).with_name("stored")

DEPOTS = "id,x,y,address\nNorth,0,0,1 Yard\nSouth,0,-100,2 Yard\n"
ORDERS = """id,depot,x,y,demand,time_window,address
A,North,10,1,4,,1 Elm Road
B,North,10,-1,4,,2 Elm Road
C,North,-10,1,6,06:00-06:15,3 Oak Lane
D,North,-10,-1,1,06:00-06:15,=4 Oak Lane
E,North,11,0,1,,5 Elm Road
F,North,0,30,7,09:00-10:00,7 Fir Hill
S,South,5,-100,3,,6 Ash Way
"""
VEHICLES = """id,depot,count,capacity,speed,shift,fixed_cost,driver
truck,North,5,10,60,06:00-14:00,10,
van,South,1,10,60,06:00-14:00,10,Kim
"""
TABLES = {"depots.csv": DEPOTS, "orders.csv": ORDERS, "vehicles.csv": VEHICLES}
# Both depots of the joint job have a van and an order called own.
JOINT_TABLES = {
    "depots.csv": "id,x,y\nA,0,0\nB,24,0\nFar,5000,0\n",
    "orders.csv": "id,depot,x,y,demand,address\nbig,,10,0,15,1 Big Street\nown,A,-5,0,2,2 West Street\n"
    "own,B,30,0,2,3 East Street\nfar,,5000,10,1,4 Far Street\n",
    "vehicles.csv": "id,depot,capacity,count,shift\nvan,A,10,1,6:00-18:00\nvan,B,10,3,6:00-18:00\n"
    "van,Far,10,1,6:00-18:00\n",
}


def restore(raw):
    for line in (STORED / "redis.jsonl").read_text().splitlines():
        words = json.loads(line)
        raw.execute_command(
            *(word if isinstance(word, str) else base64.b64decode(word["base64"]) for word in words)
        )


def send(service, request, key=None):
    """Post a request as answers.json has it."""
    return post_form(service, **request, headers={"Idempotency-Key": key} if key else None)
