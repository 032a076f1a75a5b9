"""What the routes share."""

from fastapi import Request

from .bodies import BodyReceiver
from .lanes import Lanes
from .settings import ServiceSettings
from .waiting import WaitingRoom


class Service:
    def __init__(self, redis_url: str, settings: ServiceSettings) -> None:
        self.settings = settings
        self.lanes = Lanes(redis_url, settings)
        self.waiting_room = WaitingRoom(self.lanes.quick)
        self.bodies = BodyReceiver(settings.max_body_bytes)


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service
