"""What can go wrong between a caller and a job. Each error takes a plain message."""

from ..model import SplitrouteError


class JobNotFoundError(SplitrouteError, LookupError):
    """There is no such job or batch: it never was, was deleted, or has passed its retention."""


class KeyConflictError(SplitrouteError):
    """An idempotency key already stands for another instance or other options."""


class NoPlanYetError(SplitrouteError):
    """The job has not got as far as its first plan."""


class JobStateError(SplitrouteError):
    """The job's state does not allow what was asked, such as retrying a job that is done."""


class OutdatedError(JobStateError):
    """A change was meant for a night's newest revision, and there is a newer one. Nothing was stored."""


class JobFailedError(SplitrouteError):
    """The job has failed, or was cancelled before it had a plan."""


class JobTimeoutError(SplitrouteError, TimeoutError):
    """The wait for a job has run out. The job goes on."""


class QueueFullError(SplitrouteError):
    """The queue is at its limit. Nothing was stored, so the submission can be repeated later."""


class UnavailableError(SplitrouteError):
    """Redis, the service or the road server is away, full, failing over, or refuses this client.

    A submission that raises it may have been stored all the same. Submit with a key, and repeat.
    """


class StoreFullError(UnavailableError):
    """Redis is at its `maxmemory`."""


class NotMasterError(UnavailableError):
    """The address leads to a replica."""


class UnreachableError(UnavailableError):
    """Redis does not answer at all."""


class UploadLostError(UnavailableError):
    """Redis has lost the first part of a submission before the rest came."""


class NewerFormatError(SplitrouteError):
    """The data was stored by a later release, and this one would misread it."""
