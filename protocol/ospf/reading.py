"""The reading of a database into the view from which its node routes."""

from contextlib import suppress
from functools import lru_cache

from gmplsd.protocol.codec import DecodeError
from gmplsd.protocol.codec.ospf.bodies import (
    Contents,
    RouterLinks,
    TeLink,
    contents,
    te_instance,
    te_key,
)
from gmplsd.protocol.codec.ospf.lsas import ROUTER, LsaKey
from gmplsd.protocol.interface.view import News
from gmplsd.protocol.ospf.bitmaps import Bitmap, wavelengths_in
from gmplsd.protocol.ospf.database import Database
from gmplsd.protocol.signalling.context import Context
from gmplsd.topology.spectrum import Wavelengths, grid, set_of


class Reader:
    """A reader of LSAs into a node's view. A link is whole only if both its ends advertise it.

    A router's LSAs count only while the router-LSAs show a way to it.
    """

    def __init__(self, context: Context, database: Database) -> None:
        self.reachable = {context.address}
        self._context = context
        self._domain = context.domain
        self._database = database
        self._changed: dict[LsaKey, None] = {}
        self._adjacent: dict[int, tuple[int, ...]] = {}
        for node in self._domain.network.emulated:
            self._reread_links_of(node)

    def note(self, key: LsaKey) -> None:
        """An LSA has a new instance."""
        self._changed[key] = None

    def read(self) -> bool:
        """Bring the view up to date. Returns whether anything in it is new."""
        routers = [key for key in self._changed if key.type == ROUTER and key.id == key.router]
        for key in routers:
            said = self._contents(key)
            self._adjacent[key.router] = said.neighbours if isinstance(said, RouterLinks) else ()
            if not self._adjacent[key.router]:
                del self._adjacent[key.router]
        if routers:
            before, self.reachable = self.reachable, self._search()
            for router in sorted((before ^ self.reachable) & self._domain.emulated):
                self._reread_links_of(self._domain.nodes[router])
        changed, self._changed = self._changed, {}
        return sum(map(self._read_link, changed)) > 0

    def _reread_links_of(self, node: str) -> None:
        address, interfaces = self._domain.addresses[node], self._domain.interfaces
        for link in self._domain.network.links_at[node]:
            self.note(te_key(address, interfaces[link.id]))

    def _read_link(self, key: LsaKey) -> bool:
        instance, domain = te_instance(key), self._domain
        if not instance or key not in domain.lsa_keys or key.router == self._context.address:
            return False
        node, link = domain.nodes[key.router], domain.links[instance].id
        links = self._context.view.links
        said = self._contents(key) if key.router in self.reachable else None
        links.apply(News(0, node, link, failed=not isinstance(said, TeLink)))
        if isinstance(said, TeLink):
            busy = _busy(
                said.available + said.shared_backup + said.frequencies, domain.network.wavelengths
            )
            links.apply(News(0, node, link, busy, one_way=busy))
        return True

    def _search(self) -> set[int]:
        """The routers that two-way adjacencies lead to (RFC 2328 §16.1)."""
        found = [self._context.address]
        reached = set(found)
        for router in found:
            for other in self._adjacent.get(router, ()):
                if other not in reached and router in self._adjacent.get(other, ()):
                    reached.add(other)
                    found.append(other)
        return reached

    def _contents(self, key: LsaKey) -> Contents | None:
        if (body := self._database.live_body(key)) is not None:
            with suppress(DecodeError):
                return contents(key, body)
        return None


@lru_cache(maxsize=1024)
def _busy(free: tuple[Bitmap, ...], size: int) -> Wavelengths:
    return grid(size) & ~set_of(wavelengths_in(free))
